"""Probabilities over time, as the scores and the threshold read them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from online_bci.decoding.decision import Decision
from online_bci.decoding.predictor import Predictor
from online_bci.recordings.recording import Recording
from online_bci.recordings.trials import Trial

_CHUNK = 4096  # samples; a signal with a channel left out is copied as it is sliced


@dataclass(frozen=True)
class Trace:
    """Consecutive windows of one segment of one recording.

    `times` (windows,) are their ends in seconds from the segment's first sample. `probabilities`
    is (windows, classes), and NaN where a window was rejected. `window` is in seconds.
    `reasons` has, by the window's index, what the checks held against a command.
    """

    recording: int
    segment: int
    times: np.ndarray
    probabilities: np.ndarray
    window: float
    rate: float
    reasons: dict[int, str] = field(default_factory=dict)

    def rows(self) -> list[list[float]]:
        """Each window's probabilities, and none for a rejected one."""
        return [[] if math.isnan(row[0]) else row for row in self.probabilities.tolist()]


def replay(
    predictor: Predictor, recordings: Sequence[Recording], run: int, part: int, samples: slice
) -> Trace:
    """Decode these `samples` of one segment, as a stream that starts there."""
    model, rate = predictor.model, recordings[run].rate
    predictor.reset()
    signal = recordings[run].segments[part].signal
    first, stop, _ = samples.indices(signal.shape[1])
    chunks = (signal[:, at : min(at + _CHUNK, stop)] for at in range(first, stop, _CHUNK))
    decisions = [decision for chunk in chunks for decision in predictor.push(chunk)]
    ends = first + np.array([round(each.time * model.rate) for each in decisions])
    probabilities = probabilities_of(decisions, len(model.classes))
    reasons = {index: each.reason for index, each in enumerate(decisions) if each.reason}
    return Trace(run, part, ends / rate, probabilities, model.grid.length / rate, rate, reasons)


def probabilities_of(decisions: Sequence[Decision], classes: int) -> np.ndarray:
    """The decisions' probabilities as a trace holds them."""
    rows = [list((d.probabilities or {}).values()) or [np.nan] * classes for d in decisions]
    return np.array(rows).reshape(-1, classes)


def windows_of(trial: Trial, times: np.ndarray, window: float, rate: float) -> np.ndarray:
    """The indices of the windows that lie in a trial, given the times of their ends.

    A trial little longer than a window can fall between two; it gets the one that covers most.
    """
    slack = 0.75 / rate
    first = np.searchsorted(times, trial.start + window - slack)
    last = np.searchsorted(times, trial.stop + slack)
    if first < last or not len(times):
        return np.arange(first, last)
    distance = abs(times - (trial.start + trial.stop + window) / 2)
    return np.flatnonzero(distance <= min(distance.min(), window / 2))[:1]
