"""A majority vote among classifiers."""

import numpy as np

from online_bci.classifiers.rules import softmax


def vote(scores: np.ndarray) -> np.ndarray:
    """Log probabilities (..., classes) from the voters' scores (voters, ..., classes).

    A class's probability is its share of the votes. The voters' mean probability is added as one
    more vote, split among the classes, which breaks a tie and can't overturn a majority.
    """
    ballots = scores.argmax(axis=-1)[..., None] == np.arange(scores.shape[-1])
    tiebreak = 0.99 * softmax(scores).mean(axis=0) + 0.01 / scores.shape[-1]
    return np.log((ballots.sum(axis=0) + tiebreak) / (len(scores) + 1))
