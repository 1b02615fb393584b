"""Graz-style trials, as both the simulator and the calibration session run them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

CROSS, CUE, END, REST, CANCEL, PAUSE = "cross", "cue/", "end", "rest", "cancel", "pause"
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


def shuffled(classes: Sequence[str], rng: np.random.Generator) -> Iterator[str]:
    """Classes without end, in rounds that hold each twice: balanced, yet hard to foresee."""
    while True:
        yield from (classes[index // 2] for index in rng.permutation(2 * len(classes)))


def cued_class(marker: str) -> str | None:
    """The class that a marker asks to imagine, if any."""
    return marker.removeprefix(CUE) if marker.startswith(CUE) else None
