"""Power spectra, for the families that read bands of them."""

from typing import Annotated, Literal

import msgspec
import numpy as np

from online_bci.features.autoregressive import Order, yule_walker
from online_bci.features.csp import band_name
from online_bci.features.family import Band, ChannelFamily
from online_bci.features.statistics import TINY, centred

Hertz = Annotated[float, msgspec.Meta(ge=0, le=1000)]
Bands = Annotated[tuple[tuple[Hertz, Hertz], ...], msgspec.Meta(min_length=1, max_length=64)]

RHYTHMS: tuple[Band, ...] = ((0.5, 4), (4, 8), (8, 12), (12, 16), (16, 35))  # delta to beta
_MODEL_STEP = 0.25  # Hz between the points of a model's spectrum


def periodogram(windows: np.ndarray, rate: float) -> np.ndarray:
    """The one-sided power density of (..., samples), at `np.fft.rfftfreq`'s frequencies."""
    count = windows.shape[-1]
    density = abs(np.fft.rfft(centred(windows))) ** 2 / (count * rate)
    density[..., 1 : (count + 1) // 2] *= 2
    return density


def model_spectrum(
    windows: np.ndarray, rate: float, order: int, frequencies: np.ndarray
) -> np.ndarray:
    """The one-sided power density (..., frequencies) of a Yule-Walker model of (..., samples)."""
    coefficients, noise = yule_walker(windows, order)
    phases = 2 * np.pi / rate * np.outer(np.arange(1, order + 1), frequencies)
    gain = (1 - coefficients @ np.cos(phases)) ** 2 + (coefficients @ np.sin(phases)) ** 2
    return 2 / rate * noise[..., None] / (gain + TINY)


class SpectralFamily(ChannelFamily, frozen=True):
    """Reads `bands`, both edges included, of the periodogram or of a model of that `order`."""

    bands: Bands = RHYTHMS
    spectrum: Literal["fft", "yule-walker"] = "fft"
    order: Order = 30

    def __post_init__(self) -> None:
        if any(low >= high for low, high in self.bands):
            raise ValueError("Each of `bands` must be [low, high], with low below high")

    def left_out(self, rate: float, samples: int) -> list[str]:
        held = self._held(rate, samples)
        return [band_name(band) for band in self.bands if band not in held]

    def _grid(self, rate: float, samples: int) -> tuple[np.ndarray, float]:
        """The spectrum's frequencies, as far as the bands reach, and the step between them."""
        top = min(rate / 2, max(high for _, high in self.bands))
        if self.spectrum == "fft":
            return np.arange(int(top * samples / rate + 1e-9) + 1) * rate / samples, rate / samples
        return np.arange(_MODEL_STEP / 2, top, _MODEL_STEP), _MODEL_STEP

    def _held(self, rate: float, samples: int) -> list[Band]:
        """The bands that lie below half the rate and hold a frequency of the spectrum."""
        filled = _inside(self._grid(rate, samples)[0], self.bands).sum(axis=0)
        pairs = zip(self.bands, filled, strict=True)
        return [band for band, count in pairs if count and band[1] <= rate / 2]

    def _density(
        self, windows: np.ndarray, rate: float
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The frequencies, the density (..., frequencies), and the weights (frequencies, bands)
        that integrate it over each band that is held."""
        frequencies, step = self._grid(rate, windows.shape[-1])
        if self.spectrum == "fft":
            density = periodogram(windows, rate)[..., : len(frequencies)]
        else:
            density = model_spectrum(windows, rate, self.order, frequencies)
        held = tuple(self._held(rate, windows.shape[-1]))
        return frequencies, density, step * _inside(frequencies, held)

    def _powers(self, windows: np.ndarray, rate: float) -> np.ndarray:
        """The power (..., bands) in each band that is held."""
        _, density, weights = self._density(windows, rate)
        return density @ weights


def _inside(frequencies: np.ndarray, bands: tuple[Band, ...]) -> np.ndarray:
    low, high = np.reshape(bands, (-1, 2)).T
    return (frequencies[:, None] >= low - 1e-9) & (frequencies[:, None] <= high + 1e-9)
