"""Linear discriminant analysis with a shrunk covariance."""

from typing import Annotated, Literal

import msgspec
import numpy as np
from sklearn.covariance import ledoit_wolf_shrinkage

from online_bci.classifiers.classifier import Classifier
from online_bci.classifiers.rules import Linear


class LDA(Classifier, tag="lda", frozen=True):
    """Shrinks the covariance towards a sphere, after scaling each feature if `standardise` is set.

    `shrinkage` is a share, "ledoit-wolf", or "trials". The last grows with the features a trial,
    as windows of one trial are too alike to count as the independent samples Ledoit-Wolf assumes.
    """

    shrinkage: Annotated[float, msgspec.Meta(ge=0, le=1)] | Literal["ledoit-wolf", "trials"] = (
        "ledoit-wolf"
    )
    standardise: bool = True

    def fit(
        self, features: np.ndarray, labels: np.ndarray, trials: np.ndarray, seed: int
    ) -> Linear:
        means = np.array([features[labels == label].mean(axis=0) for label in np.unique(labels)])
        centre = means.mean(axis=0)
        residuals = features - means[labels]
        scale = np.ones(len(centre))
        if self.standardise:
            scale = np.where(np.ptp(residuals, axis=0) > 0, residuals.std(axis=0), np.inf)
        residuals, means = residuals / scale, (means - centre) / scale

        count, size = residuals.shape
        share = max(self._share(residuals, len(np.unique(trials))), 1e-9)
        ridge = share * np.mean(residuals**2) or 1.0
        spread = residuals * np.sqrt((1 - share) / count)
        if size <= count:
            weights = np.linalg.solve(spread.T @ spread + ridge * np.eye(size), means.T)
        else:  # the same, by Woodbury's identity, without a (features, features) matrix
            inner = np.linalg.solve(spread @ spread.T + ridge * np.eye(count), spread @ means.T)
            weights = (means.T - spread.T @ inner) / ridge
        offsets = -0.5 * np.einsum("cf,fc->c", means, weights)
        weights = weights / scale[:, None]
        return Linear(weights, offsets - centre @ weights)

    def _share(self, residuals: np.ndarray, trials: int) -> float:
        if self.shrinkage == "ledoit-wolf":
            return float(ledoit_wolf_shrinkage(residuals, assume_centered=True))
        if self.shrinkage == "trials":
            return residuals.shape[1] / (residuals.shape[1] + 0.4 * trials)
        return float(self.shrinkage)
