"""Flickering targets: the visual cortex follows the light that is looked at (SSVEP)."""

import math

from online_bci.model.model import Limits
from online_bci.model.thresholds import FALL
from online_bci.paradigms.frequencies import MOST_TARGETS
from online_bci.paradigms.paradigm import Paradigm
from online_bci.paradigms.parts import Area, Rules, Runs, Task, Tasks, Words
from online_bci.paradigms.pictures import Picture

_SCREEN = "M-20-15H20V15H-20z"
_CROSS = "M-2.5 0h5M0-2.5v5"
_STEADILY = "Keep your eyes on its middle until the cue goes."


def _square(x: int, y: int) -> str:
    return f"M{13 * x - 3} {9 * y - 3}h6v6h-6z"


def _target(place: str, x: int, y: int) -> Task:
    picture = Picture(_SCREEN + _CROSS, shapes=_square(x, y))
    return Task(f"{place.title()} target", f"Look at the {place} target", _STEADILY, picture)


_BETWEEN = Picture(_SCREEN + _square(-1, 0) + _square(1, 0), _CROSS)
_ANY = Picture(_SCREEN, shapes=_square(0, 0))

_TASKS = Tasks(
    offered={
        "left": _target("left", -1, 0),
        "right": _target("right", 1, 0),
        "up": _target("upper", 0, -1),
        "down": _target("lower", 0, 1),
    },
    other=Task("", "Look at: {}", _STEADILY, _ANY),
    rest=Task("Rest", "Rest", "Look at the centre, and at no target.", _BETWEEN),
    most=MOST_TARGETS,
    differ_in_ease=False,
)

_WORDS = Words(
    title="Flickering targets",
    good_for="You look at a light for each command. It works for most people within minutes.",
    drawback="It needs your gaze, and is not for anyone with photosensitive epilepsy.",
    picture=Picture(_SCREEN + _CROSS + _square(1, 0), shapes=_square(-1, 0)),
    question="Which targets do you want?",
    picking="Each gives a command, and a single one is a switch. The game uses up to four.",
    change="Change targets",
    trial="Look at the cross. At the cue, look straight at the target that it names.",
    everyday="Look at no target.",
    effort="your response to a target",
    what_to_try=(
        "Look straight at the target, and blink as little as is comfortable.",
        "Check the contact at the back of the head, at O1, Oz and O2.",
        "Dim the room, so that the targets stand out.",
    ),
    absent="There is no response to the targets in the signal.",
    give_up="Stop for today, or steer with imagined movement instead.",
    tiring="Flicker tires the eyes",
)

SSVEP = Paradigm(
    name="ssvep",
    recipe="ssvep",
    electrodes=("O1", "Oz", "O2"),
    area=Area(
        name="visual cortex",
        signal="the response to flicker",
        places=r"(o|po|poo|oi|i)(z|\d+h?)",
        outline="M-58 52Q0 40 58 52L62 74A97 97 0 0 1-62 74z",
    ),
    tasks=_TASKS,
    words=_WORDS,
    # Each score is set against the window's own noise, so rest needs no following. Every target is
    # one more way to fire at rest. A response stands far above rest, so a hold can end early, but a
    # single command outlasts a dip, or a gaze that lingers would fire again.
    rules=Rules(
        follows_rest=False,
        caution=lambda targets: math.log(targets / 2) / FALL,
        limits=Limits(most=4.0, dip=1.0, hold_over=1.9),
    ),
    runs=Runs(
        timing=(0.5, 4.5, 1.5),
        trials=8,
        first_rests=2,  # the threshold needs a minute of rest
        warm_up=3 / 8,
        calibration_trials=10,
        needs_practice=False,
    ),
    # Above alpha, and slow enough for a 60 Hz screen. Their first four harmonics are all 1 Hz or
    # more from each other and from the mains. The first are the farthest apart.
    frequencies=(13.0, 17.0, 21.0, 19.0, 14.5, 23.0, 16.0, 18.0),
)
