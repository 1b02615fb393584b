"""Graz-style trials, as both the simulator and the calibration session run them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from online_bci.errors import BCIError
from online_bci.paradigms.frequencies import format_frequencies, parse_frequencies
from online_bci.recordings.recording import Recording

CROSS, CUE, END, REST, CANCEL, PAUSE = "cross", "cue/", "end", "rest", "cancel", "pause"
TARGETS = "targets/"
_RELAX = 0.5  # s after imagery, while the rhythms come back


@dataclass(frozen=True)
class Step:
    """A marker, and the seconds until the next."""

    marker: str
    seconds: float


@dataclass(frozen=True)
class Timing:
    """The seconds that each part of a trial takes."""

    cross: float = 1.0
    imagery: float = 4.0
    rest: float = 3.0

    def steps(self, label: str) -> list[Step]:
        """One trial of a class."""
        return [
            Step(CROSS, self.cross),
            Step(CUE + label, self.imagery),
            Step(END, _RELAX),
            Step(REST, self.rest),
            Step(END, 0.1),
        ]


def balanced(classes: Sequence[str], each: int, rng: np.random.Generator) -> list[str]:
    """Every class `each` times, shuffled in rounds that hold it twice.

    So the next one is hard to foresee, and a session that is cut short is still nearly balanced.
    """
    rounds = (list(classes) * min(2, each - done) for done in range(0, each, 2))
    return [labels[index] for labels in rounds for index in rng.permutation(len(labels))]


def cued_class(marker: str) -> str | None:
    """The class that a marker asks to imagine, if any."""
    return marker.removeprefix(CUE) if marker.startswith(CUE) else None


def targets_marker(frequencies: Mapping[str, float]) -> str:
    """The marker that says at how many Hz each class's target flickers, or that none does."""
    return TARGETS + format_frequencies(frequencies)


def stated_frequencies(marker: str) -> dict[str, float] | None:
    """What a `targets_marker` says. None for any other, such as a program's `targets/left`."""
    marker = marker.removeprefix("Comment/")  # BrainVision puts a type before every marker
    if not marker.startswith(TARGETS):
        return None
    try:
        return parse_frequencies(marker.removeprefix(TARGETS) or None) or {}
    except BCIError:
        return None


def frequencies_in(recordings: Sequence[Recording]) -> dict[str, float]:
    """Those of the last targets that flickered, by the markers. Empty if none ever did."""
    events = [e for run in recordings for segment in run.segments for e in segment.events]
    return next(filter(None, (stated_frequencies(event.name) for event in reversed(events))), {})


def cue_stream(stream: str) -> str:
    """The name under which a session on that signal publishes its cues."""
    return f"{stream}-cues"
