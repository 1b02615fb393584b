"""The typical frequency of the whole spectrum."""

import numpy as np

from online_bci.features.family import ChannelFamily
from online_bci.features.spectrum import periodogram
from online_bci.features.statistics import TINY


class Frequency(ChannelFamily, tag="frequency", frozen=True):
    """The mean, mode and median of the periodogram's frequencies, in Hz."""

    title = "typical frequency"

    def names(self, rate: float, samples: int) -> list[str]:
        return ["mean frequency", "mode frequency", "median frequency"]

    def compute(self, windows: np.ndarray, rate: float) -> np.ndarray:
        frequencies = np.fft.rfftfreq(windows.shape[-1], 1 / rate)
        density = periodogram(windows, rate)
        running = density.cumsum(axis=-1)
        mean = density @ frequencies / (running[..., -1] + TINY)
        median = frequencies[(running >= running[..., -1:] / 2).argmax(axis=-1)]
        return np.stack([mean, frequencies[density.argmax(axis=-1)], median], axis=-1)
