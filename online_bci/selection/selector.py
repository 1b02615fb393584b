"""What every selector provides."""

from typing import Annotated, Self

import msgspec
import numpy as np
from sklearn.base import BaseEstimator
from sklearn.feature_selection import SelectorMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

# A whole number counts features; a number with a point, up to 1.0, is a share of them.
Keep = Annotated[int, msgspec.Meta(ge=1)] | Annotated[float, msgspec.Meta(gt=0, le=1)]


def count_to_keep(keep: float, available: int) -> int:
    """How many of the `available` features a `Keep` setting means."""
    return min(available, max(1, round(keep * available) if isinstance(keep, float) else keep))


def class_means(features: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """The means (classes, features) of (windows, features)."""
    return np.array([features[labels == label].mean(axis=0) for label in np.unique(labels)])


def standardisation(features: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each column's mean, and the factor that gives it unit variance; 0 for a constant one."""
    centre, deviation = features.mean(axis=0), features.std(axis=0)
    varies = deviation > 1e-12 * abs(centre)
    return centre, np.divide(1, deviation, out=np.zeros_like(deviation), where=varies)


class Selector(SelectorMixin, BaseEstimator):
    """Picks columns. A subclass is a dataclass of its settings, with `_choose`.

    A recipe sets a `seed` field, where there is one, from the calibration's seed.
    """

    def fit(self, X: np.ndarray, y: np.ndarray, groups: np.ndarray | None = None) -> Self:
        """Choose among X (windows, features). Windows of one trial share a value in `groups`."""
        X, y = validate_data(self, X, y, dtype=float)
        labels = np.unique(y, return_inverse=True)[1]
        trials = np.arange(len(y)) if groups is None else np.asarray(groups)
        self.chosen_ = np.asarray(self._choose(X, labels, trials))
        return self

    def _choose(self, features: np.ndarray, labels: np.ndarray, trials: np.ndarray) -> np.ndarray:
        """The indices of the chosen columns. `labels` are class indices from 0."""
        raise NotImplementedError

    def _get_support_mask(self) -> np.ndarray:
        check_is_fitted(self)
        return np.isin(np.arange(self.n_features_in_), self.chosen_)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        return tags
