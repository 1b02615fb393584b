"""Fitted classifiers as plain arrays, which a model file can hold and NumPy alone can apply."""

from typing import Annotated

import msgspec
import numpy as np

from online_bci.limits import MAX_CLASSES


def softmax(scores: np.ndarray) -> np.ndarray:
    """Probabilities from scores (..., classes)."""
    odds = np.exp(scores - scores.max(axis=-1, keepdims=True))
    return odds / odds.sum(axis=-1, keepdims=True)


class Rule(msgspec.Struct, tag_field="kind", frozen=True):
    """A fitted classifier. It takes all classes as equally likely beforehand."""

    def scores(self, features: np.ndarray) -> np.ndarray:
        """Log probabilities (..., classes), up to a constant, for (..., features)."""
        raise NotImplementedError


class Linear(Rule, tag="linear", frozen=True):
    """`weights` is (features, classes), `offsets` (classes,)."""

    weights: np.ndarray
    offsets: np.ndarray

    def scores(self, features: np.ndarray) -> np.ndarray:
        return features @ self.weights + self.offsets


class Quadratic(Rule, tag="quadratic", frozen=True):
    """A Gaussian for each class, after a `projection` to a few dimensions.

    `means` is (classes, dimensions). `whiteners` (classes, dimensions, dimensions) take each
    class's covariance to the identity, and `offsets` (classes,) are their log determinants.
    """

    projection: Linear
    means: np.ndarray
    whiteners: np.ndarray
    offsets: np.ndarray

    def scores(self, features: np.ndarray) -> np.ndarray:
        deviations = self.projection.scores(features)[..., None, :] - self.means
        white = (self.whiteners @ deviations[..., None])[..., 0]
        return self.offsets - np.vecdot(white, white) / 2


class RadialBasis(msgspec.Struct, frozen=True):
    """The Gaussian kernel with `vectors` (vectors, features), for features that are moved by
    `centre` and multiplied by `factor` (features,) first."""

    centre: np.ndarray
    factor: np.ndarray
    vectors: np.ndarray

    def __call__(self, features: np.ndarray) -> np.ndarray:
        """The similarities (..., vectors) of (..., features)."""
        points = (features - self.centre) * self.factor
        lengths = np.vecdot(points, points)[..., None] + np.vecdot(self.vectors, self.vectors)
        return np.exp(np.minimum(2 * points @ self.vectors.T - lengths, 0))


class Duels(Rule, tag="duels", frozen=True):
    """One against one: a class scores its worst margin, so one that beats all others wins.

    `margins` gives those of the pairs (0, 1), (0, 2), ..., (1, 2), ..., positive for the first
    class, from the features or from their `kernel`.
    """

    classes: Annotated[int, msgspec.Meta(ge=2, le=MAX_CLASSES + 1)]
    margins: Linear
    kernel: RadialBasis | None = None

    def scores(self, features: np.ndarray) -> np.ndarray:
        margins = self.margins.scores(self.kernel(features) if self.kernel else features)
        first, second = np.triu_indices(self.classes, 1)
        table = np.full((*margins.shape[:-1], self.classes, self.classes), np.inf)
        table[..., first, second], table[..., second, first] = margins, -margins
        return table.min(axis=-1)


AnyRule = Linear | Quadratic | Duels
