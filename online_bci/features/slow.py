"""The slow time-domain signal, which carries movement-related potentials and fields."""

from typing import Annotated

import msgspec
import numpy as np

from online_bci.features.csp import band_name
from online_bci.features.family import Band, ChannelFamily


class Slow(ChannelFamily, tag="slow", frozen=True):
    """The signal between `low` and `high` Hz, taken `per_second` times a second."""

    title = "slow signal"
    low: Annotated[float, msgspec.Meta(gt=0, le=100)] = 0.3
    high: Annotated[float, msgspec.Meta(gt=0, le=100)] = 3.0
    per_second: Annotated[float, msgspec.Meta(ge=1, le=1000)] = 10.0

    def __post_init__(self) -> None:
        if self.low >= self.high:
            raise ValueError("`low` must be below `high`")

    def passbands(self, rate: float) -> tuple[Band, ...]:
        return ((self.low, self.high),)

    def step(self, rate: float) -> int:
        return max(1, int(rate / self.per_second))

    def names(self, rate: float, samples: int) -> list[str]:
        band = band_name((self.low, self.high))
        return [f"signal {band} at {(i + 1 - samples) / rate:.2f} s" for i in range(samples)]

    def compute(self, windows: np.ndarray, rate: float) -> np.ndarray:
        return windows
