"""Slow-wave indices: the power of delta, theta and alpha, each over that of the other two."""

from typing import Annotated

import msgspec
import numpy as np

from online_bci.features.spectrum import RHYTHMS, Hertz, SpectralFamily
from online_bci.features.statistics import TINY

_NAMES = ("delta", "theta", "alpha")


class SlowWave(SpectralFamily, tag="slow-wave", frozen=True):
    """`bands` are delta, theta and alpha. Without one of them there is no index."""

    title = "slow-wave index"
    bands: Annotated[tuple[tuple[Hertz, Hertz], ...], msgspec.Meta(min_length=3, max_length=3)] = (
        RHYTHMS[:3]
    )

    def names(self, rate: float, samples: int) -> list[str]:
        return [] if self.left_out(rate, samples) else [f"{n} slow-wave index" for n in _NAMES]

    def compute(self, windows: np.ndarray, rate: float) -> np.ndarray:
        powers = self._powers(windows, rate)
        if powers.shape[-1] < 3:
            return powers[..., :0]
        return powers / (powers @ (1 - np.eye(3)) + TINY)
