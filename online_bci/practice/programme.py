"""What each kind of run asks for."""

import math
from collections import Counter
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np

from online_bci.model.classes import REST
from online_bci.paradigms.paradigm import Paradigm
from online_bci.paradigms.parts import Task
from online_bci.paradigms.pictures import EYES, FACE, Picture, ring
from online_bci.people.history import Kind
from online_bci.practice.feedback import GRACE
from online_bci.practice.trials import TrialPlan
from online_bci.recordings import cues
from online_bci.recordings.cues import Step, Timing

_CALM = FACE + "M-4 7H4"
_EVERYDAY = {
    "open": Task(
        "Eyes open",
        "Rest with your eyes open",
        "Sit as you like, and let your mind drift.",
        Picture(_CALM, shapes=ring(2, -6, -4) + ring(2, 6, -4)),
    ),
    "closed": Task(
        "Eyes closed",
        "Close your eyes until the beep",
        "A beep says when to open them.",
        Picture(_CALM, "M-9-4q3 3 6 0M3-4q3 3 6 0"),
    ),
    "looking": Task(
        "Looking around",
        "Look around the room",
        "Move your eyes and blink freely.",
        Picture(_CALM + ring(4, -6, -4) + ring(4, 6, -4), "", ring(1, -4.5, -4) + ring(1, 7.5, -4)),
    ),
    "talking": Task(
        "Talking",
        "Talk until the beep",
        "Tell someone about your day, or count aloud.",
        Picture(FACE + EYES, ring(3, 0, 7) + "M18 3q2 4 0 8"),
    ),
}
TITLES: dict[Kind, str] = {
    "try-out": "Try-out",
    "first": "First run",
    "rest": "Everyday rest",
    "warm-up": "Warm-up",
    "feedback": "Feedback run",
}
_REARMING = 3.0  # s between two trials of a class, without which they are one thought
WITH_FEEDBACK = ("warm-up", "feedback")
# With the paradigm's `Words` in braces.
_CURSOR = (
    "A cursor moves towards a goal as the model sees {effort}. When it gets inside, the command is "
    "given. Keep going until the cue goes. At rest, it should stay near the middle."
)
_BRIEFINGS: dict[Kind, str] = {
    "try-out": "{trial} This run finds out what works best for you. There is no feedback yet.",
    "first": "{trial} This run shows the model what {effort} is like. There is no feedback yet.",
    "rest": "This teaches the model what is not a command. {everyday} Turn the sound on.",
    "warm-up": "{trial} Your last model gives the feedback, and then learns today's signal.",
    "feedback": "{trial}",
}


def cards(tasks: dict[str, Task]) -> list[dict[str, Any]]:
    """Tasks by their labels, as a page shows them."""
    return [{"label": label, **task._asdict()} for label, task in tasks.items()]


@dataclass(frozen=True)
class Programme:
    """A run has `each` trials of every class. `timing.rest` is the time between two trials."""

    paradigm: Paradigm
    each: int
    timing: Timing

    @classmethod
    def of(cls, paradigm: Paradigm, each: int | None, timing: Timing | None) -> "Programme":
        """With the paradigm's own numbers where none are given."""
        return cls(paradigm, each or paradigm.runs.trials, timing or Timing(*paradigm.runs.timing))

    def trials(self, kind: Kind, classes: list[str]) -> list[TrialPlan]:
        """A run's trials, in a fresh order."""
        if kind == "rest":
            return [self._everyday(part) for part in _EVERYDAY]
        runs, tasks = self.paradigm.runs, self.paradigm.tasks
        rests = [REST] * (runs.first_rests if kind == "first" else 1)
        each = math.ceil(self.each * runs.warm_up) if kind == "warm-up" else self.each
        labels = cues.balanced([*classes, *rests], each, np.random.default_rng())
        if kind == "feedback" and len(classes) > 1:  # practice is for the commands
            spare = np.flatnonzero(np.array(labels) == REST)[1::2]
            labels = [label for index, label in enumerate(labels) if index not in spare]
        if self.timing.cross + self.timing.rest < _REARMING:
            labels = _apart(labels)
        details = {"goals": self._goals(classes)} if kind in WITH_FEEDBACK else {}
        return [TrialPlan(each, self._steps(each), tasks.of(each).cue, details) for each in labels]

    def briefing(self, kind: Kind, classes: list[str]) -> dict[str, object]:
        """What to read before a run."""
        trials = self.trials(kind, classes)
        minutes = math.ceil(sum(trial.seconds for trial in trials) / 60 - 0.2)
        resting = kind == "rest"
        tasks = {label: self.paradigm.tasks.of(label) for label in [*classes, REST]}
        words = vars(self.paradigm.words)
        cursor = {"goals": self._goals(classes), "aim": _CURSOR.format_map(words)}
        return {
            **(cursor if kind in WITH_FEEDBACK else {}),
            "title": TITLES[kind],
            "message": _BRIEFINGS[kind].format_map(words),
            "cards": cards(_EVERYDAY if resting else tasks),
            "plan": f"{len(trials)} {'parts' if resting else 'trials'}, "
            f"about {max(1, minutes)} min. Space pauses.",
        }

    def _goals(self, classes: list[str]) -> dict[str, str]:
        """The name at each class's goal."""
        return {label: self.paradigm.tasks.of(label).name for label in classes}

    def _steps(self, label: str) -> list[Step]:
        timing, marker = self.timing, cues.REST if label == REST else cues.CUE + label
        ending = [Step(cues.END, GRACE), Step("", timing.rest - GRACE)]
        return [Step(cues.CROSS, timing.cross), Step(marker, timing.imagery), *ending]

    def _everyday(self, part: str) -> TrialPlan:
        seconds = self.timing.imagery
        steps = [Step(cues.PAUSE, seconds), Step(cues.REST, min(6 * seconds, 45))]
        ending = [Step(cues.END, 0.5), Step("", 0.5)]
        return TrialPlan(REST, steps + ending, _EVERYDAY[part].cue, {"everyday": part})


def _apart(labels: list[str]) -> list[str]:
    """The same trials, with one that would follow its own class moved to where it doesn't."""
    order = [label for label, run in groupby(labels) for _ in (run if label == REST else [label])]
    for label in (Counter(labels) - Counter(order)).elements():
        free = [n for n in range(len(order) + 1) if label not in order[max(n - 1, 0) : n + 1]]
        order.insert(np.random.default_rng().choice(free or [0]), label)
    return order
