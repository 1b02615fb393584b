"""Whether decisions beat chance: a permutation test over whole trials."""

import math
from typing import NamedTuple

import numpy as np

_PERMUTATIONS = 2000
# In cross-validation each trial both trains and tests, so the folds' luck goes together, and a
# score strays further from chance than permuting its labels suggests. See docs/results.md.
CROSS_VALIDATION_SPREAD = 1.45


class Significance(NamedTuple):
    """`z` is the score's distance above chance in standard deviations; `p` is one-sided."""

    z: float
    p: float


def significance(
    shares: np.ndarray, labels: np.ndarray, folds: np.ndarray | None = None
) -> Significance:
    """Test the balanced accuracy of `shares` (trials, classes), each trial's windows by decision.

    With `folds` (trials,), the decisions come from cross-validation, and labels are exchanged only
    among trials that one model scored.
    """
    random = np.random.default_rng(0)
    shuffled = np.tile(labels, (_PERMUTATIONS, 1))
    strata = np.zeros(len(labels)) if folds is None else folds
    for stratum in np.unique(strata):
        shuffled[:, strata == stratum] = random.permuted(shuffled[:, strata == stratum], axis=1)
    weighted = shares / np.maximum(1, np.bincount(labels, minlength=shares.shape[1]))
    trials = np.arange(len(labels))
    null = weighted[trials, shuffled].sum(axis=1)
    excess = weighted[trials, labels].sum() - null.mean()
    if folds is not None:
        excess /= CROSS_VALIDATION_SPREAD
    p = (1 + np.sum(null - null.mean() >= excess - 1e-12)) / (1 + _PERMUTATIONS)
    return Significance(float(excess / (null.std() + 1e-9)), float(p))


def luck_of(accuracy: float, trials: int, guess: float) -> float:
    """The chance that guessing, which gets the share `guess`, is so accurate in so many trials."""
    from scipy.special import bdtrc

    return float(bdtrc(math.floor(accuracy * trials + 1e-9) - 1, trials, guess))


def shares_by_decision(probabilities: np.ndarray) -> np.ndarray:
    """The share of (windows, classes) that each class wins. A rejected window is a guess."""
    classes = probabilities.shape[1]
    rejected = np.isnan(probabilities[:, 0])
    if rejected.all():
        return np.full(classes, 1 / classes)
    wins = np.bincount(probabilities[~rejected].argmax(axis=1), minlength=classes)
    return (wins + rejected.sum() / classes) / len(probabilities)
