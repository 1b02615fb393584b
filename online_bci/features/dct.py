"""The discrete cosine transform."""

from typing import Annotated

import msgspec
import numpy as np

from online_bci.features.family import ChannelFamily


class DCT(ChannelFamily, tag="dct", frozen=True):
    """The first `count` orthonormal coefficients after the one that is only the window's mean."""

    title = "DCT"
    count: Annotated[int, msgspec.Meta(ge=1, le=1024)] = 30

    def names(self, rate: float, samples: int) -> list[str]:
        numbers = range(1, min(self.count + 1, samples))
        return [f"DCT coefficient {k} ({k * rate / (2 * samples):.3g} Hz)" for k in numbers]

    def left_out(self, rate: float, samples: int) -> list[str]:
        return [f"coefficients from {samples} on"] if self.count >= samples else []

    def compute(self, windows: np.ndarray, rate: float) -> np.ndarray:
        from scipy import fft  # slow to import, and most models don't need it

        return fft.dct(windows, norm="ortho")[..., 1 : self.count + 1]
