"""A projection on the linear discriminants, then Bayes' rule with a Gaussian for each class."""

from typing import Annotated, Literal

import msgspec
import numpy as np

from online_bci.classifiers.classifier import Classifier
from online_bci.classifiers.lda import LDA
from online_bci.classifiers.rules import Linear, Quadratic
from online_bci.selection.pca import PrincipalComponents
from online_bci.selection.selector import class_means

Share = Annotated[float, msgspec.Meta(ge=0, le=1)]


class GaussianBayes(Classifier, tag="bayes", frozen=True):
    """`shrinkage` is the LDA's. Each class's covariance is drawn towards their mean by the share
    `pooling`, so that a class with few windows has one too."""

    shrinkage: Share | Literal["ledoit-wolf", "trials"] = "ledoit-wolf"
    pooling: Share = 0.1

    def fit(
        self, features: np.ndarray, labels: np.ndarray, trials: np.ndarray, seed: int
    ) -> Quadratic:
        lda = LDA(shrinkage=self.shrinkage).fit(features, labels, trials, seed)
        # The differences between LDA's scores span Fisher's discriminants.
        differences = lda.weights[:, 1:] - lda.weights[:, :1]
        axes, offsets = PrincipalComponents(keep=1.0).fit(features @ differences).affine()
        projection = Linear(differences @ axes, offsets)
        points = projection.scores(features)
        means = class_means(points, labels)
        residuals = [points[labels == label] - mean for label, mean in enumerate(means)]
        covariances = np.array([own.T @ own / len(own) for own in residuals])
        covariances += self.pooling * (covariances.mean(axis=0) - covariances)
        covariances += np.diag(1e-9 * points.var(axis=0) + 1e-30)
        whiteners = np.linalg.inv(np.linalg.cholesky(covariances))
        return Quadratic(projection, means, whiteners, np.linalg.slogdet(whiteners).logabsdet)
