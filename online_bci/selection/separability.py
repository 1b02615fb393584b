"""Ranking by class separability: the Bhattacharyya distance between Gaussians."""

import numpy as np

from online_bci.selection.ranking import PairwiseRanking


class Separability(PairwiseRanking):
    """Unlike the scatter ratio, it also sees classes that differ only in their variance."""

    def _distance(self, gap: np.ndarray, variances: np.ndarray, windows: np.ndarray) -> np.ndarray:
        pooled = variances.mean(axis=0)
        return gap**2 / (8 * pooled) + (np.log(pooled) - np.log(variances).mean(axis=0)) / 2
