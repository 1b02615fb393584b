"""A stand-in for a real person, who answers cues with that person's recorded trials."""

import logging
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from functools import partial

import numpy as np

from online_bci.paradigms.frequencies import format_frequencies
from online_bci.recordings.cues import CUE, PAUSE, REST, cued_class
from online_bci.simulation.material import SHORTEST, Attempt, Material
from online_bci.simulation.resting import Resting
from online_bci.simulation.splicing import Splicer
from online_bci.text import listing

logger = logging.getLogger(__name__)

_SAME_TARGET = 0.05  # Hz; names are rounded, as 6.66Hz is


class StandIn:
    """Gives signal chunk by chunk, in SI units, as `Person` does.

    Each trial is played once, amid the rest of its own recording. A class whose target flickers
    gets the trials that were recorded at its frequency. `unanswered` says why the present cue gets
    rest instead of a trial, if it does.
    """

    def __init__(self, material: Material) -> None:
        self.channels, self.kinds, self.rate = material.channels, material.kinds, material.rate
        self.classes = list(material.attempts)
        self.imagining: str | None = None
        self.frequencies: dict[str, float] = {}
        self.unanswered = ""
        self._recorded = material.frequencies
        self._attempts = {label: deque(found) for label, found in material.attempts.items()}
        self._said: set[str] = set()
        self._resting = Resting(material, self._say)
        self._marker = PAUSE
        self._cued: str | None = None  # a class or rest
        self._keep: Callable[[np.ndarray], None] | None = None  # takes what a marker cuts off
        self._recovery: np.ndarray | None = None  # of the trial that is being played
        self._script = self._pieces(None)
        self._splicer = Splicer(next(self._script), self.rate)
        logger.info(
            "The stand-in has %s trials and %d periods of rest.",
            listing(f"{len(found)} {label}" for label, found in self._attempts.items()),
            len(material.rest),
        )

    def see(self, frequencies: Mapping[str, float]) -> None:
        """From now on these targets flicker, and no others."""
        self.frequencies = dict(frequencies)
        for label in frequencies:
            if not self._source(label):
                self._say(self._why_not(label))
        if self.imagining:
            self.act_on(CUE + self.imagining)

    def act_on(self, marker: str) -> None:
        """Start a trial for the cue of a class or of rest, and wait for any other marker."""
        cued = REST if marker == REST else cued_class(marker)
        amid_trials, self._marker = self._marker != PAUSE, marker
        if cued == self._cued and not self.imagining:
            return  # the rest goes on, with no needless join
        if self._keep and self._is_playable(self._splicer.unplayed):
            self._keep(self._splicer.unplayed)
        self._cued, self.imagining = cued, None if cued == REST else cued
        self._script = self._pieces(cued, amid_trials)
        self._splicer.join(next(self._script))

    def emit(self, count: int) -> np.ndarray:
        """The next (channels, count) samples, as float32."""
        parts = [self._splicer.take(count)]
        while count := count - parts[-1].shape[1]:
            self._splicer.join(next(self._script))
            parts.append(self._splicer.take(count))
        return np.concatenate(parts, axis=1)

    def _source(self, label: str) -> str | None:
        """The recorded class that answers a cue: by its target's frequency, or else by name."""
        if (hertz := self.frequencies.get(label)) is None:
            return label
        return next((n for n, hz in self._recorded.items() if abs(hz - hertz) < _SAME_TARGET), None)

    def _pieces(self, cued: str | None, amid_trials: bool = False) -> Iterator[np.ndarray]:
        """What to play from a marker on. While a cue lasts, one trial follows another.

        Someone who imagines relaxes between them, and someone who looks keeps looking.
        """
        self.unanswered = ""
        if cued is None and self._recovery is not None:
            yield self._relax()
        while cued == REST:
            self._recovery, self._keep = None, self._resting.put_back
            yield self._resting.cued(amid_trials)
        source = cued and self._source(cued)
        while left := self._attempts.get(source or ""):
            task, self._recovery, run = left.popleft()
            self._resting.move_to(run, left[0].run if left else run)
            looks = source in self._recorded
            self._keep = partial(_keep_look, left, run) if looks else None
            yield task
            if not looks:
                yield self._relax()
        if cued:
            self.unanswered = self._why_not(cued)
            self._say(self.unanswered)
        self._recovery = None
        while True:
            yield self._relax()

    def _relax(self) -> np.ndarray:
        """The pause that really followed the trial, or else another."""
        recovery, self._recovery, self._keep = self._recovery, None, None
        if recovery is None or not self._is_playable(recovery):
            return self._resting.pause()
        return recovery

    def _why_not(self, label: str) -> str:
        """Why a cue gets no trial, and what to do."""
        if self._source(label) in self._attempts:
            return (
                f'The stand-in\'s trials of "{label}" have run out, so it rests at that cue from '
                "now on. Start it again to use them anew, or give it more recordings."
            )
        if label in self.frequencies:
            fitting = dict(zip(self.frequencies, self._recorded.values(), strict=False))
            flag = f"--frequencies {format_frequencies(fitting)}"
            lacking = f"at {self.frequencies[label]:g} Hz"
            advice = f": pass {flag if fitting else '--paradigm imagery'} to `start`"
        else:
            lacking, advice = f'of "{label}"', ". Give them other names with --events"
            advice += ", or steer by flickering targets" * bool(self._recorded)
        return (
            f"The stand-in's recordings have no trials {lacking}, so it rests at that cue. They "
            f"have {listing(self.classes)}{advice}."
        )

    def _say(self, warning: str) -> None:
        if warning not in self._said:
            self._said.add(warning)
            logger.warning("%s", warning)

    def _is_playable(self, piece: np.ndarray) -> bool:
        return piece.shape[1] >= SHORTEST * self.rate


def _keep_look(attempts: deque[Attempt], run: int, remainder: np.ndarray) -> None:
    """The response lasts as long as the look, so a trial's end serves once no whole is left."""
    attempts.append(Attempt(remainder, remainder[:, :0], run))
