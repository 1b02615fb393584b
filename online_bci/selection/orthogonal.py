"""Orthogonal forward selection (Mao 2004)."""

import numpy as np

from online_bci.selection.gram_schmidt import GramSchmidt
from online_bci.selection.judge import Contest
from online_bci.selection.ranking import Ranking

_NOTHING_LEFT = 1e-4  # of a feature's variance


class OrthogonalForward(Ranking):
    """Adds the feature that most raises the Mahalanobis distances between the classes' means.

    Features are made orthogonal within the classes, where each one's gain is its own separability.
    It stops early once the chosen ones explain all the others.
    """

    def _rank(self, features: np.ndarray, labels: np.ndarray, count: int) -> np.ndarray:
        everything = np.arange(len(labels))
        whole = Contest.of(features, labels, (everything, everything[:1]), "lda")
        count = min(count, max(1, len(labels) - len(whole.means)))
        rest = GramSchmidt(whole.spread, whole.means, count, ridge=1e-9)
        chosen: list[int] = []
        while len(chosen) < count:
            between = rest.carried.var(axis=0)
            gains = np.where(between + rest.left > _NOTHING_LEFT, between / rest.left, -1)
            gains[chosen] = -1
            if chosen and gains.max() < 0:
                break
            chosen.append(int(gains.argmax()))
            rest.take(chosen[-1])
        return np.array(chosen)
