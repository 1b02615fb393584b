"""How a run went, how the person is coming on, and what to do next."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Any, NamedTuple

from online_bci.model.classes import REST
from online_bci.paradigms.paradigm import Paradigm
from online_bci.people.history import History, Learned, Result
from online_bci.practice.feedback import cued_trials, outcome
from online_bci.practice.programme import TITLES
from online_bci.scoring.choices import options_of
from online_bci.scoring.verdict import is_distinct

_PATIENCE, _TIRING = 3, 6  # feedback runs in a session: without a gain, and at all
_TELLING, _NEAR_CHANCE = 15, 0.12  # trials, and a share of them


@dataclass(frozen=True)
class RunSummary:
    """Trials with feedback. `hit` and `wrong` are shares of those with a class. `accuracy` is that
    of the asked choices, as `evaluate` counts it, and `chance` what guessing gets."""

    counts: Counter[str]
    hit: float
    wrong: float
    accuracy: float
    chance: float

    @classmethod
    def of(cls, results: Sequence[Result], classes: list[str]) -> "RunSummary":
        """`classes` are those of the run, without rest."""
        options, counts = options_of([*classes, REST]), Counter(map(outcome, results))
        imagined, chance = max(1, cued_trials(counts)), 1 / len(options)
        correct = [r.answer == r.cue if r.answer else chance for r in results if r.cue in options]
        accuracy = fmean(correct or [chance])
        return cls(counts, counts["hit"] / imagined, counts["wrong"] / imagined, accuracy, chance)

    @property
    def is_distinct(self) -> bool:
        """Whether the classes were told apart well enough to steer when asked."""
        return is_distinct(self.accuracy, self.chance)

    @property
    def is_at_chance(self) -> bool:
        """Whether choices and commands are near chance, in too long a run for bad luck alone."""
        gain = max(self.accuracy - self.chance, (self.hit - self.wrong) / 2)
        return gain < _NEAR_CHANCE and self.counts.total() >= _TELLING

    def figures(self) -> list[dict[str, str]]:
        """The large numbers after a run."""
        counts = self.counts
        imagined = cued_trials(counts)
        rested = counts["quiet"] + counts["false"]
        figures = [
            {"value": f"{counts['hit']} of {imagined}", "name": "hit"},
            {"value": str(counts["wrong"]), "name": "wrong"},
        ]
        quiet = {"value": f"{counts['quiet']} of {rested}", "name": "rests kept quiet"}
        return [*figures, quiet] if rested else figures

    def sentence(self) -> str:
        """How the asked choices did, which tells of control even before commands come."""
        return (
            f"Asked to choose at each cue, the model was correct in {self.accuracy:.0%} of the "
            f"trials. Guessing gets {self.chance:.0%}."
        )


def estimates(scores: dict[str, Any]) -> list[dict[str, str]]:
    """The large numbers after a run without feedback, from the model's held-out scores."""
    shares = {
        "would hit": scores["commands"]["hit_rate"],
        "wrong": scores["commands"]["wrong_rate"],
        "correct when asked": scores["asked"]["accuracy"],
    }
    return [{"value": f"{share or 0:.0%}", "name": name} for name, share in shares.items()]


class Advice(NamedTuple):
    """The `action` to take next, and why. `stuck` says that there is no sign of control."""

    action: str
    reason: str
    stuck: bool = False


def advise(
    paradigm: Paradigm, steering: str, above_chance: bool, scores: Sequence[RunSummary]
) -> Advice:
    """Whether to go on, stop or play, by the model's verdict and the session's runs so far."""
    last = scores[-1] if scores else None
    # Just short of the verdict's bar, a person has weak control rather than none.
    is_promising = last and (last.is_distinct or above_chance)
    if (steering == "not_yet" and not is_promising) or (last and last.is_at_chance):
        # The verdict also rests on earlier runs, which say nothing of the cap as it sits now.
        fact = "There is no control yet" if steering == "not_yet" else "That run was at chance"
        if len(scores) >= _PATIENCE and not any(s.is_distinct for s in scores[-_PATIENCE:]):
            return Advice("quit", f"{fact}. {paradigm.words.give_up}", True)
        return Advice("feedback", f"{fact}. Go on, and try one of these.", True)
    if last is None and (steering != "free" or paradigm.runs.needs_practice):
        return Advice("feedback", "Go on: a run with feedback shows how well it really works.")
    hits = [score.hit for score in scores]
    if len(hits) >= _TIRING or len(hits) >= 3 and hits[-3] - 0.1 > hits[-2] > hits[-1] + 0.1:
        tiring = paradigm.words.tiring
        return Advice("quit", f"Stop for today. {tiring}, and more runs would add little.")
    if steering == "free":
        return Advice("play", "Play: that is good enough to steer with.")
    if len(hits) >= _PATIENCE and hits[-1] <= max(hits[:-1]):
        return Advice("play", "Play assisted: your hits have levelled off for today.")
    return Advice("feedback", "Go on: you and the model both learn from another run.")


def comparison(learned: Learned) -> str:
    """Why a new model has, or has not, replaced an earlier day's."""
    if learned.held_out is None:
        return ""
    choice = "The earlier model stays in use, as it steered"
    if learned.current:
        choice = "The new model is now in use, as the earlier one did not steer"
    return f"{choice} clearly better on today's held-out trials."


def run_rows(history: History) -> list[dict[str, Any]]:
    """Every run, for the chart and the list. `hit` and `wrong` are None without feedback."""
    rows, left_out = [], history.left_out
    for session, run, recorded in history.runs():
        outcomes = [outcome(result) for result in recorded.results if result.cue != REST]
        rows.append(
            {
                "file": run.file,
                "name": TITLES[run.kind],
                "session": session,
                "today": session == history.session,
                "date": f"{run.time.day} {run.time:%b}",
                "trials": sum(recorded.trials.values()),
                "counts": None if run.kind == "try-out" else run.file not in left_out,
                **{
                    o: outcomes.count(o) / len(outcomes) if outcomes else None
                    for o in ("hit", "wrong")
                },
            }
        )
    return rows
