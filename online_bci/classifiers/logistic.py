"""Multinomial logistic regression."""

import numpy as np
from sklearn.linear_model import LogisticRegression

from online_bci.classifiers.penalised import Penalised, unscaled
from online_bci.classifiers.rules import Linear
from online_bci.selection.splits import Split


class Logistic(Penalised, tag="logistic", frozen=True):
    """With a penalty on the squared weights. Every class weighs the same."""

    def fit(
        self, features: np.ndarray, labels: np.ndarray, trials: np.ndarray, seed: int
    ) -> Linear:
        centre, factor = self._scaling(features)
        scaled = (features - centre) * factor

        def score(cost: float, split: Split) -> np.ndarray:
            train, test = split
            return _regress(scaled[train], labels[train], cost).scores(scaled[test])

        cost, scale = self._cross_validate(score, labels, trials)
        rule = _regress(scaled, labels, cost)
        return unscaled(Linear(scale * rule.weights, scale * rule.offsets), centre, factor)


def _regress(features: np.ndarray, labels: np.ndarray, cost: float) -> Linear:
    fitted = LogisticRegression(C=cost, class_weight="balanced", max_iter=2000)
    fitted.fit(features, labels)
    if len(fitted.classes_) == 2:  # scikit-learn gives only the second class's odds
        halves = np.array([-0.5, 0.5])
        return Linear(fitted.coef_.T * halves, fitted.intercept_ * halves)
    return Linear(fitted.coef_.T, fitted.intercept_)
