"""What the SVM and logistic regression share: scaled inputs, and a cost found by trial."""

from collections.abc import Callable
from typing import Annotated, Literal

import msgspec
import numpy as np

from online_bci.classifiers.classifier import Classifier
from online_bci.classifiers.rules import Linear
from online_bci.classifiers.temperature import temperature
from online_bci.selection.selector import standardisation
from online_bci.selection.splits import Split, block_splits, class_weights

Cost = Annotated[float, msgspec.Meta(ge=1e-6, le=1e3)]
Costs = Annotated[tuple[Cost, ...], msgspec.Meta(min_length=1, max_length=16)]

_FOLDS = 3


class Penalised(Classifier, frozen=True):
    """`cost` is C, or several to choose from by cross-validation. Each feature is scaled to unit
    variance, or to the `range` of [-1, 1]. Held-out scores set the scale of the probabilities."""

    cost: Cost | Costs = (0.001, 0.01, 0.1, 1.0)
    scaling: Literal["standard", "range"] = "standard"

    def _scaling(self, features: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """What to take from each feature, and then multiply it by. No result depends on the
        first, so it is the mean for the range too."""
        centre, factor = standardisation(features)
        if self.scaling == "range":
            factor = np.divide(2, np.ptp(features, axis=0), out=factor, where=factor > 0)
        return centre, factor

    def _cross_validate(
        self, score: Callable[[float, Split], np.ndarray], labels: np.ndarray, trials: np.ndarray
    ) -> tuple[float, float]:
        """The lowest of the most accurate costs, and the factor that makes its scores log odds.

        `score` fits at a cost and gives the scores (test windows, classes) of a split.
        """
        splits = block_splits(labels, trials, _FOLDS)
        costs, truth = np.unique(self.cost), np.concatenate([labels[test] for _, test in splits])
        scores = np.array([np.vstack([score(cost, split) for split in splits]) for cost in costs])
        best = ((scores.argmax(axis=2) == truth) @ class_weights(truth)).round(9).argmax()
        return float(costs[best]), temperature(scores[best], truth, len(np.unique(trials)))


def unscaled(rule: Linear, centre: np.ndarray, factor: np.ndarray) -> Linear:
    """For the features as they come, the `rule` that was fitted to scaled ones."""
    weights = factor[:, None] * rule.weights
    return Linear(weights, rule.offsets - centre @ weights)
