"""The coefficients of the discrete wavelet transform."""

import numpy as np

from online_bci.features.wavelets import DWTFamily


class DWT(DWTFamily, tag="dwt", frozen=True):
    """Every coefficient of the bands, in the order of time."""

    title = "wavelet coefficients"

    def names(self, rate: float, samples: int) -> list[str]:
        bands = zip(self._band_names(rate, samples), self._bands(np.zeros(samples)), strict=True)
        return [f"{name} coefficient {n + 1}" for name, band in bands for n in range(len(band))]

    def compute(self, windows: np.ndarray, rate: float) -> np.ndarray:
        return np.concatenate(self._bands(windows) or [windows[..., :0]], axis=-1)
