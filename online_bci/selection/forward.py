"""Sequential forward selection by cross-validated accuracy."""

from dataclasses import dataclass
from typing import Annotated

import msgspec
import numpy as np

from online_bci.selection.gram_schmidt import GramSchmidt
from online_bci.selection.judge import RIDGE, Contest, Judge
from online_bci.selection.scatter import scatter_ratios
from online_bci.selection.selector import Selector
from online_bci.selection.splits import block_splits

_BATCH_VALUES = 2**20


@dataclass(eq=False, repr=False)
class SequentialForward(Selector):
    """Adds the feature that raises the `judge`'s accuracy most, until that is by less than `gain`
    or there are `most`. Among equals it takes the one with the highest scatter ratio."""

    judge: Judge = "lda"
    folds: Annotated[int, msgspec.Meta(ge=2, le=20)] = 3
    gain: Annotated[float, msgspec.Meta(ge=0, le=1)] = 0.01
    most: Annotated[int, msgspec.Meta(ge=1, le=500)] = 50

    def _choose(self, features: np.ndarray, labels: np.ndarray, trials: np.ndarray) -> np.ndarray:
        most = min(self.most, features.shape[1])
        order = np.argsort(-scatter_ratios(features, labels), kind="stable")
        folds = [
            _Fold(Contest.of(features[:, order], labels, split, self.judge), most)
            for split in block_splits(labels, trials, self.folds)
        ]
        chosen: list[int] = []
        reached = -np.inf
        while len(chosen) < most:
            accuracies = np.mean([fold.accuracies() for fold in folds], axis=0).round(9)
            accuracies[chosen] = -np.inf
            if accuracies.max() - reached < self.gain - 1e-9:
                break
            reached = accuracies.max()
            chosen.append(int(accuracies.argmax()))
            for fold in folds:
                fold.add(chosen[-1])
        return order[chosen]


class _Fold:
    """One split's scores so far. A feature orthogonal to the chosen ones just adds to them."""

    def __init__(self, contest: Contest, most: int) -> None:
        self._contest, self._classes = contest, len(contest.means)
        carried = np.vstack([contest.means, contest.tested])
        self._rest = GramSchmidt(contest.spread, carried, most, RIDGE)
        self._scores = np.zeros((self._classes, 1, len(contest.tested)))

    def accuracies(self) -> np.ndarray:
        """With each feature (features,) added."""
        size = max(1, _BATCH_VALUES // self._scores.size)
        batches = (slice(start, start + size) for start in range(0, len(self._rest.left), size))
        return np.concatenate([self._contest.accuracy(self._with(batch)) for batch in batches])

    def add(self, column: int) -> None:
        self._scores = self._with(slice(column, column + 1))
        self._rest.take(column)

    def _with(self, columns: slice) -> np.ndarray:
        unit = self._rest.carried[:, columns] / np.sqrt(self._rest.left[columns])
        return self._scores + self._contest.gains(unit[: self._classes], unit[self._classes :].T)
