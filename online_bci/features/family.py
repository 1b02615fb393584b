"""What every feature family provides."""

from typing import ClassVar

import msgspec
import numpy as np


class Family(msgspec.Struct, tag_field="family", forbid_unknown_fields=True, frozen=True):
    """A family's settings, as a recipe gives them and a model stores them."""

    title: ClassVar[str]  # for people: "band power"


class ChannelFamily(Family, frozen=True):
    """Features that each channel yields on its own, with nothing to fit."""

    def names(self, rate: float, samples: int) -> list[str]:
        """A name per feature, without the channel's: "relative power 10-12 Hz".

        What the rate or the window's length can't hold is left out here and in `compute`.
        """
        raise NotImplementedError

    def compute(self, windows: np.ndarray, rate: float) -> np.ndarray:
        """Turn windows (..., samples) into features (..., features), finite even where flat."""
        raise NotImplementedError

    def left_out(self, rate: float, samples: int) -> list[str]:
        """The bands or levels that the settings ask for and this rate or length can't hold."""
        return []
