"""What the wavelet families share."""

from typing import Annotated, Literal

import msgspec
import numpy as np

from online_bci.features.family import ChannelFamily
from online_bci.features.statistics import centred

Wavelet = Literal["haar", "db2", "db3", "db4", "db6", "db8", "sym4", "sym8", "coif1", "coif2"]
Level = Annotated[int, msgspec.Meta(ge=1, le=12)]


class WaveletFamily(ChannelFamily, frozen=True):
    """A transform to `levels` levels, with symmetric padding, of the window without its mean."""

    wavelet: Wavelet = "db4"
    levels: Level = 5

    def _depth(self, samples: int) -> int:
        """The levels that fit: each halves the samples."""
        return min(self.levels, samples.bit_length() - 1)

    def left_out(self, rate: float, samples: int) -> list[str]:
        levels = range(self._depth(samples) + 1, self.levels + 1)
        return [f"{self.wavelet} level {level}" for level in levels]

    def _split(self, signal: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The approximation and the detail of (..., samples)."""
        import pywt  # slow to import, and most models don't need it

        return pywt.dwt(signal, self.wavelet, "symmetric")

    def _band_name(self, name: str, low: float, high: float) -> str:
        return f"{self.wavelet} {name} {low:.4g}-{high:.4g} Hz"


class DWTFamily(WaveletFamily, frozen=True):
    """Reads the `approximation`, and the details from the last level down to the `finest`."""

    finest: Level = 1
    approximation: bool = True

    def __post_init__(self) -> None:
        if self.finest > self.levels:
            raise ValueError("`finest` must not be above `levels`")

    def _band_names(self, rate: float, samples: int) -> list[str]:
        depth = self._depth(samples)
        names = [self._band_name(f"A{depth}", 0, rate / 2 ** (depth + 1))] * self.approximation
        return names + [
            self._band_name(f"D{level}", rate / 2 ** (level + 1), rate / 2**level)
            for level in range(depth, self.finest - 1, -1)
        ]

    def _bands(self, windows: np.ndarray) -> list[np.ndarray]:
        """Each band's coefficients (..., coefficients), from the lowest band up."""
        rest, details = centred(windows), []
        for _ in range(self._depth(windows.shape[-1])):
            rest, detail = self._split(rest)
            details.append(detail)
        return [rest] * self.approximation + details[self.finest - 1 :][::-1]
