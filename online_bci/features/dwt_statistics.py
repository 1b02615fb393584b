"""Statistics of the discrete wavelet transform's bands."""

import numpy as np

from online_bci.features.statistics import Statistics, describe, statistic_names
from online_bci.features.wavelets import DWTFamily


class DWTStatistics(DWTFamily, tag="dwt-statistics", frozen=True):
    """The `statistics` of each band's coefficients."""

    title = "wavelet statistics"
    statistics: Statistics = ("log-variance",)

    def names(self, rate: float, samples: int) -> list[str]:
        names = statistic_names(self.statistics)
        return [f"{band} {name}" for band in self._band_names(rate, samples) for name in names]

    def compute(self, windows: np.ndarray, rate: float) -> np.ndarray:
        blocks = [describe(band, self.statistics) for band in self._bands(windows)]
        return np.concatenate(blocks or [windows[..., :0]], axis=-1)
