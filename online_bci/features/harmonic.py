"""Harmonic parameters: where in a band its power lies, how widely, and how densely there."""

import numpy as np

from online_bci.features.csp import band_name
from online_bci.features.spectrum import SpectralFamily
from online_bci.features.statistics import TINY

_NAMES = ("centre frequency", "bandwidth", "density at the centre")


class Harmonic(SpectralFamily, tag="harmonic", frozen=True):
    """The mean and standard deviation of each band's frequencies, weighted by their power, and the
    spectrum's value at that mean."""

    title = "harmonic parameters"

    def names(self, rate: float, samples: int) -> list[str]:
        return [f"{name} {band_name(b)}" for name in _NAMES for b in self._held(rate, samples)]

    def compute(self, windows: np.ndarray, rate: float) -> np.ndarray:
        frequencies, density, weights = self._density(windows, rate)
        if not weights.size:
            return windows[..., :0]
        power, first, second = ((density + TINY) * frequencies**n @ weights for n in range(3))
        centre = first / power
        width = np.sqrt(np.maximum(second / power - centre**2, 0))
        place = np.interp(centre, frequencies, np.arange(len(frequencies)))
        below, above = (
            np.take_along_axis(density, rounded(place).astype(int), axis=-1)
            for rounded in (np.floor, np.ceil)
        )
        return np.concatenate([centre, width, below + place % 1 * (above - below)], axis=-1)
