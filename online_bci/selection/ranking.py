"""Selectors that put the features in order and keep the first."""

from dataclasses import dataclass
from itertools import combinations
from typing import Annotated

import msgspec
import numpy as np

from online_bci.selection.judge import Contest
from online_bci.selection.selector import Keep, Selector, count_to_keep
from online_bci.selection.splits import Split, block_splits

Counts = Annotated[
    list[Annotated[int, msgspec.Meta(ge=1, le=2000)]], msgspec.Meta(min_length=1, max_length=200)
]

_FOLDS = 3


@dataclass(eq=False, repr=False)
class Ranking(Selector):
    """Where `keep` lists several counts, LDA chooses among them by cross-validation.

    Each of its folds ranks anew, so that no test trial has a say in the order.
    """

    keep: Keep | Counts = 200

    def _rank(self, features: np.ndarray, labels: np.ndarray, count: int) -> np.ndarray:
        """The indices of the best `count` columns, or of fewer, with the best first."""
        return np.argsort(-self._merits(features, labels), kind="stable")[:count]

    def _merits(self, features: np.ndarray, labels: np.ndarray) -> np.ndarray:
        """A figure for each column, higher for a better one, where `_rank` isn't replaced."""
        raise NotImplementedError

    def _choose(self, features: np.ndarray, labels: np.ndarray, trials: np.ndarray) -> np.ndarray:
        if np.isscalar(self.keep):
            count = count_to_keep(self.keep, features.shape[1])  # type: ignore[arg-type]
        else:
            counts = np.unique(np.minimum(self.keep, features.shape[1]))
            splits = block_splits(labels, trials, _FOLDS)
            accuracy = sum(self._accuracies(features, labels, split, counts) for split in splits)
            count = counts[np.argmax(np.round(accuracy, 9))]
        return self._rank(features, labels, count)

    def _accuracies(
        self, features: np.ndarray, labels: np.ndarray, split: Split, counts: np.ndarray
    ) -> np.ndarray:
        order = self._rank(features[split[0]], labels[split[0]], counts[-1])
        by_count = Contest.of(features[:, order], labels, split, "lda").accuracy_by_count()
        return by_count[np.minimum(counts, len(order)) - 1]


class PairwiseRanking(Ranking):
    """Ranks by a distance between two classes, summed over all pairs of them."""

    def _distance(self, gap: np.ndarray, variances: np.ndarray, windows: np.ndarray) -> np.ndarray:
        """Each feature's, from the `gap` (features,) between the two means, the unbiased
        `variances` (2, features), and the classes' numbers of `windows` (2, 1)."""
        raise NotImplementedError

    def _merits(self, features: np.ndarray, labels: np.ndarray) -> np.ndarray:
        classes = [features[labels == label] for label in np.unique(labels)]
        means = np.array([own.mean(axis=0) for own in classes])
        variances = np.array([own.var(axis=0, ddof=int(len(own) > 1)) for own in classes])
        variances += 1e-9 * features.var(axis=0) + 1e-100
        windows = np.array([[len(own)] for own in classes])
        merits = np.zeros(features.shape[1])
        for one, other in combinations(range(len(classes)), 2):
            pair = [one, other]
            merits += self._distance(means[one] - means[other], variances[pair], windows[pair])
        return merits * (np.ptp(features, axis=0) > 0)
