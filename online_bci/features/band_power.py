"""The power in frequency bands, or its ratio to that of all the bands."""

import numpy as np

from online_bci.features.csp import band_name
from online_bci.features.spectrum import SpectralFamily
from online_bci.features.statistics import TINY


class BandPower(SpectralFamily, tag="band-power", frozen=True):
    """With `relative`, each band's share of the listed bands' sum."""

    title = "band power"
    relative: bool = False
    log: bool = False

    def names(self, rate: float, samples: int) -> list[str]:
        kind = "log " * self.log + "relative " * self.relative
        return [f"{kind}power {band_name(band)}" for band in self._held(rate, samples)]

    def compute(self, windows: np.ndarray, rate: float) -> np.ndarray:
        powers = self._powers(windows, rate)
        if self.relative:
            powers /= powers.sum(axis=-1, keepdims=True) + TINY
        return np.log(powers + TINY) if self.log else powers
