"""The short-time Fourier transform's power, averaged over the window."""

import math
from typing import Annotated

import msgspec
import numpy as np

from online_bci.features.csp import band_name
from online_bci.features.family import ChannelFamily
from online_bci.features.spectrum import Hertz
from online_bci.features.statistics import TINY, centred


class STFT(ChannelFamily, tag="stft", frozen=True):
    """The power density every `resolution` Hz from `low` to `high`.

    Hamming segments last 1 / `resolution` seconds, or the whole window where that is shorter. The
    last one ends with the window.
    """

    title = "STFT power"
    low: Hertz = 2.0
    high: Hertz = 30.0
    resolution: Annotated[float, msgspec.Meta(ge=0.25, le=50)] = 1.0
    overlap: Annotated[float, msgspec.Meta(ge=0, le=0.9)] = 0.75
    log: bool = True

    def __post_init__(self) -> None:
        if self.low > self.high:
            raise ValueError("`low` must not be above `high`")

    def _bins(self, rate: float) -> range:
        below_half_rate = (round(rate / self.resolution) - 1) // 2
        last = min(math.floor(self.high / self.resolution + 1e-9), below_half_rate)
        return range(max(1, math.ceil(self.low / self.resolution - 1e-9)), last + 1)

    def names(self, rate: float, samples: int) -> list[str]:
        kind = "log " * self.log
        return [f"STFT {kind}power {k * self.resolution:g} Hz" for k in self._bins(rate)]

    def left_out(self, rate: float, samples: int) -> list[str]:
        return [band_name((max(self.low, rate / 2), self.high))] if self.high >= rate / 2 else []

    def compute(self, windows: np.ndarray, rate: float) -> np.ndarray:
        if not (bins := self._bins(rate)):
            return windows[..., :0]
        size = round(rate / self.resolution)
        length = min(size, windows.shape[-1])
        taper = 0.54 - 0.46 * np.cos(2 * np.pi * np.arange(length) / length)
        hop = max(1, round(length * (1 - self.overlap)))
        segments = np.lib.stride_tricks.sliding_window_view(windows, length, axis=-1)
        spectra = np.fft.rfft(centred(segments[..., ::-hop, :]) * taper, size)
        power = (abs(spectra[..., bins.start : bins.stop]) ** 2).mean(axis=-2)
        density = 2 * power / (rate * (taper @ taper))
        return np.log(density + TINY) if self.log else density
