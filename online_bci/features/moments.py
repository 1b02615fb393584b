"""Moments and other statistics of the signal itself."""

import numpy as np

from online_bci.features.family import ChannelFamily
from online_bci.features.statistics import Statistics, centred, describe, statistic_names


class Moments(ChannelFamily, tag="moments", frozen=True):
    """All but the mean are taken after the window's own mean is removed."""

    title = "moments"
    statistics: Statistics = ("mean", "variance", "skewness", "kurtosis")

    def names(self, rate: float, samples: int) -> list[str]:
        return statistic_names(self.statistics)

    def compute(self, windows: np.ndarray, rate: float) -> np.ndarray:
        values = describe(centred(windows), self.statistics)
        values[..., np.array(self.statistics) == "mean"] = windows.mean(axis=-1, keepdims=True)
        return values
