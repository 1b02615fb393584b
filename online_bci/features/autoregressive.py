"""Autoregressive models: x[n] = a[1] x[n-1] + ... + a[order] x[n-order] + noise."""

from typing import Annotated, Literal

import msgspec
import numpy as np

from online_bci.features.family import ChannelFamily
from online_bci.features.statistics import TINY, centred, energy

Order = Annotated[int, msgspec.Meta(ge=1, le=64)]

# Both methods act as if white noise of this share of the power had been added. A high order would
# otherwise model the rounding errors that are all a filter leaves in its stopband.
_FLOOR = 1e-6


def _raise_order(coefficients: np.ndarray, known: int, reflection: np.ndarray) -> None:
    """Levinson's step, in place, from `known` coefficients to one more."""
    coefficients[..., :known] -= reflection[..., None] * coefficients[..., :known][..., ::-1]
    coefficients[..., known] = reflection


def yule_walker(windows: np.ndarray, order: int) -> tuple[np.ndarray, np.ndarray]:
    """The coefficients (..., order) of (..., samples), and the noise's variance (...)."""
    signal, count = centred(windows), windows.shape[-1]
    products = [
        np.vecdot(signal[..., k:], signal[..., : max(0, count - k)]) for k in range(order + 1)
    ]
    lags = np.stack(products, axis=-1) / count
    coefficients = np.zeros((*windows.shape[:-1], order))
    noise = lags[..., 0] * (1 + _FLOOR) + TINY
    for known in range(order):
        predicted = np.vecdot(coefficients[..., :known], lags[..., known:0:-1])
        reflection = (lags[..., known + 1] - predicted) / noise
        _raise_order(coefficients, known, reflection)
        noise = noise * (1 - reflection**2)
    return coefficients, noise


def burg(windows: np.ndarray, order: int) -> np.ndarray:
    """The coefficients (..., order) of (..., samples), from forward and backward errors."""
    forward = backward = centred(windows)
    floor = _FLOOR * energy(forward)
    coefficients = np.zeros((*windows.shape[:-1], order))
    for known in range(order):
        forward, backward = forward[..., 1:], backward[..., :-1]
        taps = coefficients[..., :known]  # they carry that noise into both errors
        shared = np.vecdot(forward, backward) + floor * np.vecdot(taps, taps[..., ::-1])
        mean = (energy(forward) + energy(backward)) / 2 + floor * (1 + energy(taps))
        reflection = shared / (mean + TINY)
        _raise_order(coefficients, known, reflection)
        gain = reflection[..., None]
        forward, backward = forward - gain * backward, backward - gain * forward
    return coefficients


class Predictor(ChannelFamily, frozen=True):
    """The coefficients of a model of one `order`, which must be below the window's samples."""

    order: Order = 10

    def _label(self) -> str:
        raise NotImplementedError

    def _estimate(self, windows: np.ndarray) -> np.ndarray:
        raise NotImplementedError

    def names(self, rate: float, samples: int) -> list[str]:
        lags = range(1, self.order + 1) if self.order < samples else ()
        return [f"{self._label()}({self.order}) coefficient {lag}" for lag in lags]

    def left_out(self, rate: float, samples: int) -> list[str]:
        return [] if self.order < samples else [f"order {self.order}"]

    def compute(self, windows: np.ndarray, rate: float) -> np.ndarray:
        return self._estimate(windows) if self.order < windows.shape[-1] else windows[..., :0]


class Autoregressive(Predictor, tag="ar", frozen=True):
    """A model of the whole window."""

    title = "autoregressive"
    method: Literal["burg", "yule-walker"] = "burg"

    def _label(self) -> str:
        return f"{self.method.title()} AR"

    def _estimate(self, windows: np.ndarray) -> np.ndarray:
        if self.method == "burg":
            return burg(windows, self.order)
        return yule_walker(windows, self.order)[0]
