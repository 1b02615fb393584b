"""The classifiers that score subsets of features inside a search.

A search tries thousands of subsets, so these are the two with a closed form: LDA, and the linear
least-squares SVM (Suykens and Vandewalle 1999). On standardised features both have the weights
`solve(spread.T @ spread + RIDGE * identity, means.T)`, where a subset just picks rows and columns.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.linalg import solve_triangular

from online_bci.selection.selector import class_means, standardisation
from online_bci.selection.splits import Split, class_weights

Judge = Literal["lda", "svm"]
RIDGE = 0.1


@dataclass(frozen=True)
class Contest:
    """One split, ready to score any subset.

    `spread` (training windows, features) is about the class's mean for LDA, and about the common
    one for the SVM. `means` is (classes, features), and `tested` (test windows, features). A
    class's offset is its own mean's score times minus `bias`.
    """

    spread: np.ndarray
    means: np.ndarray
    bias: float
    tested: np.ndarray
    truth: np.ndarray
    worth: np.ndarray

    @classmethod
    def of(cls, features: np.ndarray, labels: np.ndarray, split: Split, judge: Judge) -> "Contest":
        """From all (windows, features) and their class indices."""
        train, test = split
        own, spread = labels[train], features[train]
        centre, factor = class_means(spread, own).mean(axis=0), standardisation(spread)[1]
        spread = (spread - centre) * factor
        means = class_means(spread, own)
        if judge == "lda":
            spread -= means[own]
        spread *= np.sqrt(class_weights(own))[:, None]
        tested, truth = (features[test] - centre) * factor, labels[test]
        return cls(spread, means, 0.5 * (judge == "lda"), tested, truth, class_weights(truth))

    def system(self) -> np.ndarray:
        """The (features, features) matrix that the weights are solved from."""
        return self.spread.T @ self.spread + RIDGE * np.eye(self.spread.shape[1])

    def accuracy(self, scores: np.ndarray) -> np.ndarray:
        """The balanced accuracy (...) of scores (classes, ..., test windows)."""
        return (scores.argmax(axis=0) == self.truth) @ self.worth

    def gains(self, means: np.ndarray, tested: np.ndarray) -> np.ndarray:
        """What uncorrelated features of unit spread each add to the scores (classes, features, test
        windows), given their `means` (classes, features) and `tested` (features, test windows)."""
        return means[..., None] * (tested - self.bias * means[..., None])

    def accuracy_by_count(self) -> np.ndarray:
        """The accuracy (features,) of the first feature, the first two, and so on."""
        factor = np.linalg.cholesky(self.system())  # its corners are those of the leading features
        means = solve_triangular(factor, self.means.T, lower=True).T
        tested = solve_triangular(factor, self.tested.T, lower=True)
        return self.accuracy(self.gains(means, tested).cumsum(axis=1))
