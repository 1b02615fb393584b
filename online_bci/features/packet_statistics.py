"""Statistics of wavelet packets, which split the spectrum into bands of equal width."""

from typing import Annotated

import msgspec
import numpy as np

from online_bci.features.statistics import Statistics, centred, describe, statistic_names
from online_bci.features.wavelets import WaveletFamily


class PacketStatistics(WaveletFamily, tag="packet-statistics", frozen=True):
    """The `statistics` of each packet of the last level, from the lowest band up."""

    title = "wavelet-packet statistics"
    levels: Annotated[int, msgspec.Meta(ge=1, le=8)] = 5
    statistics: Statistics = ("log-variance",)

    def names(self, rate: float, samples: int) -> list[str]:
        count = 2 ** self._depth(samples)
        width = rate / 2 / count
        return [
            f"{self._band_name('packet', band * width, (band + 1) * width)} {name}"
            for band in range(count)
            for name in statistic_names(self.statistics)
        ]

    def compute(self, windows: np.ndarray, rate: float) -> np.ndarray:
        leading, packets = windows.shape[:-1], centred(windows)[..., None, :]
        for _ in range(self._depth(windows.shape[-1])):
            halves = np.stack(self._split(packets), axis=-2)
            packets = halves.reshape(*leading, -1, halves.shape[-1])
        # Every detail mirrors the spectrum, which leaves the bands in the order of a Gray code.
        bands = np.arange(packets.shape[-2])
        return describe(packets, self.statistics)[..., bands ^ bands >> 1, :].reshape(*leading, -1)
