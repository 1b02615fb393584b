"""What a paradigm gives to a live session: its area of the head, its tasks, words and runs."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from online_bci.channels.names import channel_key
from online_bci.model.classes import REST
from online_bci.model.model import Limits
from online_bci.paradigms.pictures import Picture


@dataclass(frozen=True)
class Area:
    """The part of the cortex where the `signal` shows. `places` matches the electrodes over it,
    and `outline` is its SVG path on a head of radius 100, seen from above."""

    name: str
    signal: str
    places: str
    outline: str

    def holds(self, electrode: str) -> bool:
        """Whether an electrode of this name lies over it."""
        return bool(re.fullmatch(self.places, channel_key(electrode).casefold()))


class Task(NamedTuple):
    """What to do for a class: its short `name`, its `cue`, and `how` to go about it."""

    name: str
    cue: str
    how: str
    picture: Picture


@dataclass(frozen=True)
class Tasks:
    """Those that are `offered`, by class. `other` is for a class that the user has named, with {}
    for that name. With `differ_in_ease`, a try-out can find those that work best for a person."""

    offered: dict[str, Task]
    other: Task
    rest: Task
    most: int
    differ_in_ease: bool

    def of(self, label: str) -> Task:
        """The task of any class."""
        own = self.other._replace(name=label, cue=self.other.cue.format(label))
        return self.rest if label == REST else self.offered.get(label.casefold(), own)


@dataclass(frozen=True)
class Words:
    """What a session says, in words that someone under the cap can act on."""

    title: str
    good_for: str
    drawback: str
    picture: Picture
    question: str  # that asks for the classes
    picking: str  # how to answer it
    change: str  # the button that asks it again
    trial: str  # what to do in a trial
    everyday: str  # and in everyday rest
    effort: str  # what the model sees, as in "it sees your imagery"
    what_to_try: tuple[str, ...]  # where there is no control
    absent: str  # what it means where a model doesn't beat chance
    give_up: str  # where that lasts
    tiring: str


@dataclass(frozen=True)
class Runs:
    """`timing` has the seconds of the cross, the task and the pause after it.

    A run has so many `trials` of each class, a first run `first_rests` times as many of rest, and
    a warm-up the share `warm_up` of them. `calibrate --stream` takes `calibration_trials`.
    With `needs_practice`, everyday rest and a run with feedback are advised before the game.
    """

    timing: tuple[float, float, float]
    trials: int
    first_rests: int
    warm_up: float
    calibration_trials: int
    needs_practice: bool


@dataclass(frozen=True)
class Rules:
    """The trigger's settings.

    With `follows_rest`, the level of rest is learned from the stream, and is otherwise the
    calibration's. `caution` gives the z-score to add to the usual threshold, for so many acting
    classes.
    """

    follows_rest: bool
    caution: Callable[[int], float]
    limits: Limits
