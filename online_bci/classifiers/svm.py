"""Support vector machines, linear or with a Gaussian kernel, one class against one."""

from itertools import combinations
from typing import Annotated, Literal

import msgspec
import numpy as np
from sklearn.svm import SVC

from online_bci.classifiers.penalised import Penalised, unscaled
from online_bci.classifiers.rules import Duels, Linear, RadialBasis
from online_bci.selection.splits import Split

_MOST_WINDOWS = 3000  # the kernel grows with their square, and neighbouring windows overlap anyway


class SVM(Penalised, tag="svm", frozen=True):
    """The `rbf` kernel is exp(-`gamma` d), where d is the squared distance over the features' total
    variance. Every class weighs the same."""

    kernel: Literal["linear", "rbf"] = "linear"
    gamma: Annotated[float, msgspec.Meta(ge=1e-3, le=1e3)] = 1.0

    def fit(self, features: np.ndarray, labels: np.ndarray, trials: np.ndarray, seed: int) -> Duels:
        rows = _thinned(labels)
        features, labels, trials = features[rows], labels[rows], trials[rows]
        classes = int(labels.max()) + 1
        centre, factor = self._scaling(features)
        if self.kernel == "rbf":
            factor = factor * np.sqrt(self.gamma / (features.var(axis=0) @ factor**2 or 1))
        points = (features - centre) * factor
        if self.kernel == "rbf":
            products = RadialBasis(centre, factor, points)(features)
        else:
            products = points @ points.T

        def score(cost: float, split: Split) -> np.ndarray:
            train, test = split
            margins = _dual(products[np.ix_(train, train)], labels[train], cost)
            return Duels(classes, margins).scores(products[np.ix_(test, train)])

        cost, scale = self._cross_validate(score, labels, trials)
        dual = _dual(products, labels, cost)
        weights, offsets = scale * dual.weights, scale * dual.offsets
        if self.kernel == "linear":
            return Duels(classes, unscaled(Linear(points.T @ weights, offsets), centre, factor))
        support = weights.any(axis=1)
        kernel = RadialBasis(centre, factor, points[support])
        return Duels(classes, Linear(weights[support], offsets), kernel)


def _thinned(labels: np.ndarray) -> np.ndarray:
    """The indices of all windows, or where they are too many, of each class's at even spaces."""
    if len(labels) <= _MOST_WINDOWS:
        return np.arange(len(labels))
    classes = [np.flatnonzero(labels == label) for label in np.unique(labels)]
    most = _MOST_WINDOWS // len(classes)
    picks = [own[np.linspace(0, len(own) - 1, most).astype(int)] for own in classes]
    return np.unique(np.concatenate(picks))


def _dual(products: np.ndarray, labels: np.ndarray, cost: float) -> Linear:
    """The pairs' margins from a window's products with these, which have (windows, windows)."""
    fitted = SVC(C=cost, kernel="precomputed", class_weight="balanced").fit(products, labels)
    pairs = list(combinations(fitted.classes_, 2))
    weights = np.zeros((len(labels), len(pairs)))
    support, owners = fitted.support_, labels[fitted.support_]
    for pair, (first, second) in enumerate(pairs):
        # A vector has a coefficient for each other class, in their order.
        for own, row in (first, second - 1), (second, first):
            weights[support[owners == own], pair] = fitted.dual_coef_[row, owners == own]
    sign = -1 if len(pairs) == 1 else 1  # scikit-learn turns a single pair round
    return Linear(sign * weights, sign * fitted.intercept_)
