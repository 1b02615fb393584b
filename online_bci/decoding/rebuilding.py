"""Rebuilding dead channels from the others, where the decoder loses little by it."""

import numpy as np

from online_bci.decoding.signal_check import predictors_from
from online_bci.dsp.meter import BRAIN
from online_bci.model.model import Model

_MOST_DEAD = 0.15  # of the channels; of eight, two may still be
_MOST_LOST = 0.25  # of the power in any band's filters, on average


def rebuilding_matrix(model: Model, dead: tuple[int, ...]) -> np.ndarray | None:
    """The matrix (channels, channels) that puts their best prediction in place of `dead` channels.

    None where that would not be sound: too many are dead, or the model's filters rely on the part
    of them that the other channels can't predict.
    """
    count = len(model.channels)
    if len(dead) > max(_MOST_DEAD * count, min(2, count // 4)):
        return None
    gone, alive = np.array(dead), np.setdiff1d(np.arange(count), dead)
    correlation, spread = model.baseline.correlation, model.baseline.usual[BRAIN]
    matrix = np.eye(count)
    matrix[gone] = 0
    matrix[np.ix_(gone, alive)] = predictors_from(correlation, alive)[gone]

    for branch in model.pipeline.branches:
        filters = branch.projection * spread
        errors = filters - filters @ matrix
        lost = np.vecdot(errors @ correlation, errors)
        whole = np.vecdot(filters @ correlation, filters) + 1e-300
        if (lost / whole).mean(axis=1).max() > _MOST_LOST:
            return None
    return spread[:, None] * matrix / spread
