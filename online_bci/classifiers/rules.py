"""Fitted classifiers as plain arrays, which a model file can hold and NumPy alone can apply."""

import msgspec
import numpy as np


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


AnyRule = Linear
