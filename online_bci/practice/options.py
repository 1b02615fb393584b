"""The options of a session, checked before anyone sits down."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from online_bci.errors import BCIError
from online_bci.limits import LEAST_TRIALS
from online_bci.lsl.discovery import check_rate
from online_bci.model.classes import NONE, REST
from online_bci.paradigms.frequencies import MOST_TARGETS, frequencies_of
from online_bci.paradigms.paradigm import Paradigm
from online_bci.paradigms.table import paradigm_of
from online_bci.people.names import folder_name
from online_bci.recordings.cues import Timing

if TYPE_CHECKING:
    from online_bci.training.estimator import Estimator


@dataclass
class Options:
    """What is settled beforehand. Where one is None, the page asks or the usual value holds."""

    timing: Timing | None = None
    stream: str | None = None
    rate: float | None = None
    classes: list[str] | None = None  # with rest, where that counts as one
    trials: int | None = None  # of each class in a run
    markers: str | None = None  # the stream of another program that gives the cues
    folder: Path = Path("people")
    person: str | None = None
    channels: list[str] | None = None  # names for the stream's rows
    kept: bool = True  # whether the folder outlasts the program
    paradigm: Paradigm | None = None
    frequencies: dict[str, float] | None = None  # given, or stated by the classes' names
    estimator: "Estimator | None" = None
    trust: bool = False  # whether a stored model's estimator may be loaded

    def __post_init__(self) -> None:
        check_rate(self.rate)
        if self.person is not None:
            folder_name(self.person)
        if self.markers:
            return
        if self.frequencies:
            self.classes = [*(self.cued or self.frequencies), REST]
        self.frequencies = frequencies_of(self.cued, self.frequencies) or None
        if self.frequencies:
            if self.paradigm not in (None, flickering := paradigm_of(self.frequencies)):
                raise BCIError(f"Frequencies are for --paradigm {flickering.name}. Leave one out.")
            self.paradigm = flickering
        if self.classes is not None:
            _check_classes(self.classes, self.cued, self.paradigm or paradigm_of({}))
        if self.trials is not None and not LEAST_TRIALS <= self.trials <= 1000:
            raise BCIError(
                f"--trials is {self.trials}. Choose {LEAST_TRIALS} to 1000 for each class."
            )

    @property
    def cued(self) -> list[str]:
        """The classes other than rest."""
        return [label for label in self.classes or [] if label != REST]


def parse_timing(text: str | None, interval: tuple[float, float] | None = None) -> Timing | None:
    """--timing, whose task must last to the end of --interval."""
    if text is None:
        return None
    try:
        cross, imagery, rest = map(float, text.split(","))
    except ValueError:
        cross = imagery = rest = math.nan
    if not (0 <= cross <= 30 and 1.5 <= imagery <= 30 and 1.5 <= rest <= 30):
        raise BCIError(
            f"--timing {text} should be the seconds of the cross, the task and the rest, as in "
            "--timing 2,4,4. Task and rest take 1.5 to 30 s each."
        )
    if interval and interval[1] > imagery:
        raise BCIError(f"--interval ends after the task's {imagery:g} s. Lengthen --timing.")
    return Timing(cross, imagery, rest)


def _check_classes(classes: list[str], cued: list[str], paradigm: Paradigm) -> None:
    most = paradigm.tasks.most
    if len(classes) < 2 or len(cued) > most or len(set(classes)) < len(classes):
        fits_flicker = most < len(cued) <= MOST_TARGETS
        more = f" With flicker (--frequencies), up to {MOST_TARGETS}." if fits_flicker else ""
        raise BCIError(
            f"A session takes 2 to {most} different classes, as in --classes left,right.{more} "
            "For another program's cues, use `calibrate` and name their stream with --markers."
        )
    if NONE in map(str.casefold, classes):
        raise BCIError('A class can\'t be named "none", which stands for no decision. Rename it.')
