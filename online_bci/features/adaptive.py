"""Adaptive autoregressive models, by least mean squares."""

from typing import Annotated

import msgspec
import numpy as np

from online_bci.features.autoregressive import Predictor
from online_bci.features.statistics import TINY, centred, energy


class AdaptiveAutoregressive(Predictor, tag="aar", frozen=True):
    """The coefficients at the window's end. They start from zero in every window.

    Each step is `update` over the energy of the samples that predict plus its mean in the window,
    so that neither the unit nor a burst can make the coefficients diverge.
    """

    title = "adaptive autoregressive"
    update: Annotated[float, msgspec.Meta(gt=0, le=1)] = 0.2

    def _label(self) -> str:
        return "adaptive AR"

    def _estimate(self, windows: np.ndarray) -> np.ndarray:
        signal = centred(windows)
        pasts = np.lib.stride_tricks.sliding_window_view(signal[..., :-1], self.order, axis=-1)
        energies = energy(pasts)
        steps = self.update / (energies + energies.mean(axis=-1, keepdims=True) + TINY)
        coefficients = np.zeros((*windows.shape[:-1], self.order))  # the oldest sample's first
        for index in range(pasts.shape[-2]):
            past = pasts[..., index, :]
            error = signal[..., index + self.order] - np.vecdot(coefficients, past)
            coefficients += (steps[..., index] * error)[..., None] * past
        return coefficients[..., ::-1]
