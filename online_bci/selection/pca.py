"""Principal components, as a projection and as a ranking of the features. Neither reads labels."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from online_bci.selection.ranking import Ranking
from online_bci.selection.selector import Keep, standardisation


def principal_axes(centred: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The variances (components,), falling, and the axes (features, components) of (windows,
    features). Components without variance are left out, but for the first."""
    wide = centred.shape[1] > len(centred)  # the smaller product is much quicker than an SVD
    values, vectors = np.linalg.eigh(centred @ centred.T if wide else centred.T @ centred)
    count = max(1, int(np.sum(values > 1e-10 * values[-1])))
    values, axes = np.maximum(values[::-1][:count], 1e-300), vectors[:, ::-1][:, :count]
    if wide:
        axes = centred.T @ axes / np.sqrt(values)
    return values / len(centred), axes * np.sign(axes[abs(axes).argmax(axis=0), range(count)])


@dataclass(eq=False, repr=False)
class PrincipalComponents(TransformerMixin, BaseEstimator):
    """Projects on the first `keep` components. A share is one of the variance."""

    keep: Keep = 0.95
    standardise: bool = False

    def fit(self, X: np.ndarray, y: object = None, groups: object = None) -> Self:
        """Find the components of X (windows, features)."""
        X = validate_data(self, X, dtype=float)
        centre, factor = standardisation(X)
        if not self.standardise:
            factor = np.ones(len(centre))
        variances, axes = principal_axes((X - centre) * factor)
        count = self.keep
        if isinstance(count, float):
            count = 1 + int(np.searchsorted(variances.cumsum(), count * variances.sum()))
        self.weights_ = factor[:, None] * axes[:, :count]
        self.offsets_ = -centre @ self.weights_
        return self

    def affine(self) -> tuple[np.ndarray, np.ndarray]:
        """The weights (features, components) and offsets (components,) of `transform`."""
        check_is_fitted(self)
        return self.weights_, self.offsets_

    def transform(self, X: np.ndarray) -> np.ndarray:
        """The components (windows, components) of X (windows, features)."""
        weights, offsets = self.affine()
        return validate_data(self, X, dtype=float, reset=False) @ weights + offsets


class PrincipalRanking(Ranking):
    """Each component of the standardised features in turn names the feature that loads on it most
    and is still free (Jolliffe 1972, method B4)."""

    def _rank(self, features: np.ndarray, labels: np.ndarray, count: int) -> np.ndarray:
        centre, factor = standardisation(features)
        loadings = abs(principal_axes((features - centre) * factor)[1].T[:count]).round(9)
        chosen = np.empty(count, int)
        for place in range(count):
            chosen[place] = loadings[place % len(loadings)].argmax()
            loadings[:, chosen[place]] = -1
        return chosen
