"""The signal around each cue, cut one trial at a time so that it takes little memory."""

from collections.abc import Sequence

import numpy as np

from online_bci.channels.positions import directions, sensor_positions
from online_bci.recordings.recording import Recording
from online_bci.recordings.trials import Trial, Trials

_LONGEST = 10.0  # s of a trial that are looked at


class Epochs:
    """The trials of recordings that share their channels, unit and rate.

    `start` and `stop` bound the imagery in seconds from the cue. They are the same for all classes,
    so that no measure can tell a class by the length of its trials; the longest class goes on
    until `end`. `labels` (trials,) index `classes`. `places` (channels, 3) are directions from the
    head's centre; NaN where unknown.
    """

    def __init__(self, recordings: Sequence[Recording], trials: Trials) -> None:
        first, self._recordings = recordings[0], recordings
        self.rate, self.channels, self.kinds = first.rate, first.channels, np.array(first.kinds)
        self.trials, self.classes = trials.trials, trials.classes
        self.labels = np.array([self.classes.index(trial.label) for trial in self.trials])

        spans = np.array([(t.start - t.cue, t.stop - t.start) for t in self.trials])
        usual = np.array([np.median(spans[self.labels == n], axis=0) for n in set(self.labels)])
        self.start = float(usual[:, 0].min())
        self.stop = self.start + min(float(usual[:, 1].min()), _LONGEST)
        self.end = self.start + min(float(usual[:, 1].max()), _LONGEST)

        positions = sensor_positions(self.channels, first.positions)
        points = np.array([positions.get(name, (np.nan,) * 3) for name in self.channels])
        self.places = np.full_like(points, np.nan)
        for kind in set(first.kinds) - {"eog"}:  # a helmet and a cap have different centres
            known = (self.kinds == kind) & np.isfinite(points).all(axis=1)
            self.places[known] = directions(points[known])

    def cut(self, trial: Trial, start: float, stop: float) -> np.ndarray:
        """(channels, samples) between two times from the cue; NaN where there is no sample."""
        recording = self._recordings[trial.recording]
        signal = recording.segments[trial.segment].signal
        first = round((trial.cue + start) * recording.rate)
        epoch = np.full((len(signal), round((stop - start) * self.rate)), np.nan)
        skipped = max(0, -first)
        part = signal[:, max(0, first) : max(0, first + epoch.shape[1])]
        epoch[:, skipped : skipped + part.shape[1]] = part
        epoch[np.isinf(epoch)] = np.nan
        return epoch


def known_mean(values: np.ndarray, axis: int = 0, least: float = 1) -> np.ndarray:
    """The mean of the finite values along an axis; NaN where there are fewer than `least`."""
    known = np.isfinite(values)
    count = known.sum(axis=axis)
    return np.where(known, values, 0).sum(axis=axis) / np.where(count >= least, count, np.nan)


def logarithm(values: np.ndarray) -> np.ndarray:
    """The logarithm to base 10; NaN for the power of a flat signal."""
    return np.log10(np.where(values > 0, values, np.nan))
