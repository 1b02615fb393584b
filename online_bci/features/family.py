"""What every feature family provides."""

from collections.abc import Sequence
from typing import ClassVar, NamedTuple

import msgspec
import numpy as np

from online_bci.features.windows import Windows

Band = tuple[float, float]  # Hz


class Feature(msgspec.Struct, frozen=True):
    """One feature, for people: its name, its family's title, and the channels it draws on most."""

    name: str
    family: str
    channels: list[str]


class Family(msgspec.Struct, tag_field="family", forbid_unknown_fields=True, frozen=True):
    """A family's settings, as a recipe gives them and a model stores them."""

    title: ClassVar[str]  # for people: "band power"

    def passbands(self, rate: float) -> tuple[Band, ...]:
        """The bands that it wants filtered out of the recipe's signal; none for that as it is."""
        return ()

    def step(self, rate: float) -> int:
        """Of how many samples of those bands it needs one."""
        return 1

    def left_out(self, rate: float, samples: int) -> list[str]:
        """The bands or levels that the settings ask for and this rate or length can't hold."""
        return []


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


class Narrowed(NamedTuple):
    """A smaller extractor, with masks of the bands and rows it reads and the features it gives."""

    extractor: "Extractor"
    bands: np.ndarray
    rows: np.ndarray
    features: np.ndarray


class Extractor(msgspec.Struct, tag_field="kind", frozen=True):
    """Fitted features, as a model stores them."""

    def compute(self, windows: np.ndarray, rate: float) -> np.ndarray:
        """Turn windows (..., bands, rows, samples) into features (..., features)."""
        raise NotImplementedError

    def narrowed(self, wanted: np.ndarray, bands: int, rows: int) -> Narrowed:
        """The least work that still gives the features which the mask `wanted` marks."""
        raise NotImplementedError


class Fitted(NamedTuple):
    """Spatial filters (bands, rows, channels), what to compute from their output, and its names.

    `values` (windows, features) are the training windows', where the fit has them at hand.
    """

    filters: np.ndarray
    extractor: Extractor
    features: list[Feature]
    values: np.ndarray | None = None


class SpatialFamily(Family, frozen=True):
    """Features of spatial filters, which are fitted to labelled windows."""

    def fit(
        self,
        windows: Windows,
        labels: np.ndarray,
        rate: float,
        bands: Sequence[Band],
        channels: Sequence[str],
    ) -> Fitted:
        """Fit to windows and their class indices (windows,)."""
        raise NotImplementedError
