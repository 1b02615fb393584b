"""The plain covariance of every pair of channels."""

from collections.abc import Sequence

import numpy as np

from online_bci.features.family import Band, Extractor, Feature, Fitted, Narrowed, SpatialFamily
from online_bci.features.tangent import covariances
from online_bci.features.windows import Windows


class ChannelPairs(Extractor, tag="pairs", frozen=True):
    """The covariances of `pairs` (2, features) of rows."""

    pairs: np.ndarray

    def compute(self, windows: np.ndarray, rate: float) -> np.ndarray:
        first, second = self.pairs
        return covariances(windows[..., 0, :, :])[..., first, second]

    def narrowed(self, wanted: np.ndarray, bands: int, rows: int) -> Narrowed:
        used = np.isin(range(rows), self.pairs[:, wanted])
        renumbered = (np.cumsum(used) - 1)[self.pairs[:, wanted]]
        return Narrowed(ChannelPairs(renumbered), np.ones(bands, bool), used, wanted)


class Covariance(SpatialFamily, tag="covariance", frozen=True):
    """Each channel with itself and with every other. Nothing is fitted."""

    title = "covariance"

    def fit(
        self,
        windows: Windows,
        labels: np.ndarray,
        rate: float,
        bands: Sequence[Band],
        channels: Sequence[str],
    ) -> Fitted:
        pairs = np.array(np.triu_indices(len(channels)))
        features = [
            Feature(f"{one} covariance with {other}", self.title, [one, other])
            for index, one in enumerate(channels)
            for other in channels[index:]
        ]
        return Fitted(np.eye(len(channels))[None], ChannelPairs(pairs), features)
