"""Ranking by the scatter between classes over the scatter within them (Fisher's ratio)."""

import numpy as np

from online_bci.selection.ranking import Ranking


def scatter_ratios(features: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Each column's ratio, for (windows, features). Every class weighs the same."""
    classes = [features[labels == label] for label in np.unique(labels)]
    between = np.var([own.mean(axis=0) for own in classes], axis=0)
    within = np.mean([own.var(axis=0) for own in classes], axis=0)
    varies = np.ptp(features, axis=0) > 0
    return np.divide(between, within + 1e-12 * between, out=np.zeros_like(between), where=varies)


class ScatterRatio(Ranking):
    """Keeps the features with the highest ratio."""

    def _merits(self, features: np.ndarray, labels: np.ndarray) -> np.ndarray:
        return scatter_ratios(features, labels)
