"""Ranking by the scatter between classes over the scatter within them (Fisher's ratio)."""

from dataclasses import dataclass

import numpy as np

from online_bci.selection.selector import Keep, Selector, count_to_keep


def scatter_ratios(features: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Each column's ratio, for (windows, features). Every class weighs the same."""
    classes = [features[labels == label] for label in np.unique(labels)]
    between = np.var([own.mean(axis=0) for own in classes], axis=0)
    within = np.mean([own.var(axis=0) for own in classes], axis=0)
    varies = np.ptp(features, axis=0) > 0
    return np.divide(between, within + 1e-12 * between, out=np.zeros_like(between), where=varies)


@dataclass(eq=False, repr=False)
class ScatterRatio(Selector):
    """Keeps the features with the highest ratio."""

    keep: Keep = 200

    def _choose(self, features: np.ndarray, labels: np.ndarray, trials: np.ndarray) -> np.ndarray:
        ranking = np.argsort(-scatter_ratios(features, labels), kind="stable")
        return ranking[: count_to_keep(self.keep, len(ranking))]
