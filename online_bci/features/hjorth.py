"""Hjorth's parameters (Hjorth 1970)."""

from typing import Annotated, Literal

import msgspec
import numpy as np

from online_bci.features.family import ChannelFamily
from online_bci.features.statistics import TINY

Parameter = Literal["activity", "mobility", "complexity", "form-factor"]


class Hjorth(ChannelFamily, tag="hjorth", frozen=True):
    """Mobility is in radians a second. The form factor is another name for the complexity."""

    title = "Hjorth"
    parameters: Annotated[tuple[Parameter, ...], msgspec.Meta(min_length=1, max_length=4)] = (
        "activity",
        "mobility",
        "complexity",
    )

    def names(self, rate: float, samples: int) -> list[str]:
        return [name.replace("-", " ") for name in self.parameters if samples > 3]

    def left_out(self, rate: float, samples: int) -> list[str]:
        return [] if samples > 3 else list(self.parameters)

    def compute(self, windows: np.ndarray, rate: float) -> np.ndarray:
        if windows.shape[-1] <= 3:
            return windows[..., :0]
        level, slope, bend = (np.diff(windows, order).var(axis=-1) for order in range(3))
        complexity = np.sqrt(bend * level) / (slope + TINY)
        values = {
            "activity": level,
            "mobility": rate * np.sqrt(slope / (level + TINY)),
            "complexity": complexity,
            "form-factor": complexity,
        }
        return np.stack([values[name] for name in self.parameters], axis=-1)
