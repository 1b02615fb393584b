"""Scaling scores so that they can be read as log probabilities."""

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import log_softmax


def temperature(scores: np.ndarray, labels: np.ndarray, trials: int) -> float:
    """The factor under which scores (windows, classes) are the likeliest log probabilities."""
    classes, doubt = scores.shape[1], 1 / (trials + 2)  # no run of right answers proves certainty
    targets = (1 - doubt) * np.eye(classes)[labels] + doubt / classes
    targets /= np.bincount(labels, minlength=classes)[labels, None]
    size = np.std(scores - scores.mean(axis=1, keepdims=True)) + 1e-12

    def loss(exponent: float) -> float:
        return -np.sum(targets * log_softmax(scores * np.exp(exponent) / size, axis=1))

    return np.exp(minimize_scalar(loss, bounds=np.log([0.05, 20]), method="bounded").x) / size
