"""What a calibration session will ask for, checked before anyone sits down."""

import math
from dataclasses import dataclass, replace
from typing import Self

from online_bci.decoding.decision import NONE, REST
from online_bci.errors import BCIError
from online_bci.recordings.cues import Timing
from online_bci.training.calibration import LEAST_TRIALS

TRIALS = 20  # of each class
_TIMING = Timing(cross=2.0, imagery=4.0, rest=4.0)
_MOST_CLASSES = 6


@dataclass(frozen=True)
class Plan:
    """The classes to cue, and how many `trials` of each. `markers` names the stream of another
    program that gives the cues instead."""

    cued: list[str]
    trials: int | None
    timing: Timing
    markers: str | None

    @classmethod
    def checked(
        cls,
        classes: list[str],
        trials: int | None,
        markers: str | None,
        timing: str | None,
        interval: tuple[float, float] | None,
    ) -> Self:
        """The plan that these flags ask for."""
        pace = _parse_timing(timing, interval)
        cued = [label for label in classes if label != REST]
        if not markers:
            _check_plan(classes, cued, trials)
        return cls(cued, trials, pace, markers)


def _parse_timing(text: str | None, interval: tuple[float, float] | None) -> Timing:
    """--timing, with imagery that lasts to the end of --interval."""
    if text is None:
        return replace(_TIMING, imagery=max(_TIMING.imagery, interval[1])) if interval else _TIMING
    try:
        cross, imagery, rest = map(float, text.split(","))
    except ValueError:
        cross = imagery = rest = math.nan
    if not (0 <= cross <= 30 and 1.5 <= imagery <= 30 and 1.5 <= rest <= 30):
        raise BCIError(
            f"--timing {text} should be the seconds of the cross, the imagery and the rest, as in "
            "--timing 2,4,4. Imagery and rest take 1.5 to 30 s each."
        )
    if interval and interval[1] > imagery:
        raise BCIError(f"--interval ends after the imagery's {imagery:g} s. Lengthen --timing.")
    return Timing(cross, imagery, rest)


def _check_plan(classes: list[str], cued: list[str], trials: int | None) -> None:
    if len(classes) < 2 or len(cued) > _MOST_CLASSES or len(set(classes)) < len(classes):
        raise BCIError(
            f"A session takes 2 to {_MOST_CLASSES} different classes, as in --classes left,right. "
            "For another program's cues, name their stream with --markers."
        )
    if NONE in map(str.casefold, classes):
        raise BCIError('A class can\'t be named "none", which stands for no decision. Rename it.')
    if trials is not None and not LEAST_TRIALS <= trials <= 1000:
        raise BCIError(f"--trials is {trials}. Choose {LEAST_TRIALS} to 1000 for each class.")
