"""Ranking by Welch's t-test."""

import numpy as np

from online_bci.selection.ranking import PairwiseRanking


class TTest(PairwiseRanking):
    """Keeps the features with the largest |t|. It is a measure of size here, and gives no p."""

    def _distance(self, gap: np.ndarray, variances: np.ndarray, windows: np.ndarray) -> np.ndarray:
        return abs(gap) / np.sqrt((variances / windows).sum(axis=0))
