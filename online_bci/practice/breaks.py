"""The break between two runs: how things stand, and what can be done."""

from typing import Any

from online_bci.limits import LEAST_TRIALS
from online_bci.people.history import History, Run
from online_bci.practice.learning import Learner
from online_bci.practice.programme import TITLES
from online_bci.practice.review import Advice, RunSummary, advise, estimates, run_rows
from online_bci.scoring.verdict import grounds, headline, steering
from online_bci.text import listing

# Each action's button and key.
_BUTTONS = {
    "learn": ("Train again", "T"),
    "first": ("Record a run", "G"),
    "warm-up": ("Warm up", "G"),
    "feedback": ("Feedback run", "G"),
    "play": ("Play", "P"),
    "rest": ("Everyday rest", "E"),
    "redo": ("Redo the last run", "R"),
    "paradigm": ("Steer another way", "W"),
    "check": ("Check contact", "C"),
    "anew": ("New session", "N"),
    "quit": ("Finish", "Q"),
}


class Break:
    """`actions` are those that make sense now, with the advised one first."""

    def __init__(self, history: History, learner: Learner) -> None:
        self._history, self._learner = history, learner
        self._paradigm = history.paradigm
        self._model = current.model if (current := learner.current()) else None
        self._warnings = current.entry.warnings if current else []
        self._today = [(run, over) for n, run, over in history.runs() if n == history.session]
        runs = learner.training_runs()
        self._counting = {each.run.file for each in runs if each.session == history.session}
        self._rested = any(each.run.kind == "rest" for each in runs)
        self._scores = {
            run.file: RunSummary.of(over.results, run.classes)
            for run, over in self._today
            if over.results and run.file in self._counting
        }
        self._advice = self._advise()
        possible = {
            "learn": learner.is_due(),
            self._next_run: bool(history.classes),
            "play": self._model is not None,
            "rest": bool(history.classes),
            "redo": bool(self._today) and self._today[-1][0].file in self._counting,
            "classes": True,
            "paradigm": True,
            "check": True,
            "anew": bool(self._today and self._model),
            "quit": True,
        }
        others = [action for action in possible if possible[action]]
        self.actions = list(dict.fromkeys([self._advice.action, *others]))

    @property
    def _next_run(self) -> str:
        return "first" if not self._model else "feedback" if self._counting else "warm-up"

    def _advise(self) -> Advice:
        learner = self._learner
        if not self._history.classes:
            return Advice("classes", self._paradigm.words.question)
        if lacking := learner.lacking():
            if not learner.training_runs():
                return Advice("first", "Go on: record a run for the model to learn from.")
            names = listing(self._paradigm.tasks.of(label).name.lower() for label in lacking)
            return Advice(
                "first",
                f"Go on: there are too few trials of {names} to learn from. A model needs at least "
                f"{LEAST_TRIALS} of each.",
            )
        if not self._model or learner.is_due():  # the training has failed
            return Advice("learn", "Train again once that is mended, or record another run.")
        if not self._counting:
            return Advice("warm-up", "Go on: a warm-up fits the model to today's signal.")
        # A warm-up scores an earlier day's model, which says little about the one that follows it.
        practised = [run.file for run, _ in self._today if run.kind == "feedback"]
        scores = [self._scores[file] for file in practised if file in self._scores]
        if self._paradigm.runs.needs_practice and not self._rested and not scores:
            return Advice("rest", "Go on: everyday rest teaches the model what is not a command.")
        return advise(
            self._paradigm, steering(self._model.scores), self._model.above_chance, scores
        )

    def view(self) -> dict[str, Any]:
        """What the page shows."""
        run = self._today[-1][0] if self._today else None
        state = "left out" if run and run.file in self._history.left_out else "done"
        words = self._paradigm.words
        buttons = _BUTTONS | {"classes": (words.change, "I")}
        return {
            "title": f"{TITLES[run.kind]} {state}" if run else "Ready when you are",
            **self._figures(run),
            "headline": headline(self._model.scores) if self._model else "",
            "warnings": " ".join(self._warnings),
            "notes": self._notes(),
            "reason": self._advice.reason,
            "advice": words.what_to_try if self._advice.stuck else [],
            "buttons": [[action, *buttons[action]] for action in self.actions],
            "runs": run_rows(self._history),
        }

    def _figures(self, run: Run | None) -> dict[str, Any]:
        if run and (score := self._scores.get(run.file)):
            return {"figures": score.figures(), "summary": score.sentence()}
        if run and run.kind == "first" and run.file in self._counting and self._model:
            summary = "These are estimates: each trial was scored by a model that never saw it."
            return {"figures": estimates(self._model.scores), "summary": summary}
        return {"figures": [], "summary": ""}

    def _notes(self) -> list[str]:
        """The reason for the verdict, and what else there is to know of the model."""
        if not self._model:
            return []
        scores = self._model.scores
        changed = self._learner.former_verdict not in (None, steering(scores))
        notes = ["The latest run has changed this verdict. " * changed + grounds(scores)]
        if unused := [name for name in self._model.montage if name in scores["left_out"]]:
            notes.append(f"It does without {listing(unused)}, for poor contact.")
        return notes
