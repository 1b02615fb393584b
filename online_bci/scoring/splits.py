"""Splitting trials for validation. A trial is never parted, and time is kept in blocks."""

import numpy as np

_MOST_FOLDS = 6
_BLOCKS = 5
_FEW_FOLDS, _HALF_A_RUN = 3, 13  # the second in trials


def split_trials(labels: np.ndarray, runs: np.ndarray) -> tuple[np.ndarray, str]:
    """A fold's number for each trial, and the name of the scheme. Trials come in time's order.

    Whole runs are held out where there are three or more; with two, half the data would say little
    about a model of all of it. Otherwise blocks of consecutive trials are. Where classes are too
    unevenly spread for either, each class is cut into blocks of its own.
    """
    order = np.unique(runs, return_inverse=True)[1]
    count = order.max() + 1
    by_run = order * min(count, _MOST_FOLDS) // count
    if count >= 3 and _workable(by_run, labels):
        return by_run, "runs"
    blocks = np.arange(len(labels)) * _BLOCKS // len(labels)
    if _workable(blocks, labels):
        return blocks, "blocks of trials"
    folds = np.zeros(len(labels), int)
    most = max(2, min(_BLOCKS, np.unique(labels, return_counts=True)[1].min()))
    for label in np.unique(labels):
        own = labels == label
        folds[own] = np.arange(own.sum()) * most // own.sum()
    return folds, "blocks of each class's trials"


def dealt_folds(labels: np.ndarray) -> np.ndarray | None:
    """A fold's number for each trial, with blocks dealt in turn. None if a fold would lack a class.

    Each fold's model then knows every day, as the final one does. One that had seen only earlier
    days would tell how badly those fit today, and not how well the person steers.
    """
    folds = np.arange(len(labels))[::-1] // _HALF_A_RUN % _FEW_FOLDS
    counts = [
        np.bincount(labels[folds == f], minlength=labels.max() + 1) for f in range(_FEW_FOLDS)
    ]
    return folds if np.min(counts) >= 2 else None


def _workable(folds: np.ndarray, labels: np.ndarray) -> bool:
    """Each fold has classes to tell apart, and leaves at least half of every class to train on."""
    counts = np.array([np.bincount(labels[folds == fold], minlength=labels.max() + 1)
                       for fold in np.unique(folds)])  # fmt: skip
    left = counts.sum(axis=0) - counts
    enough = left >= np.maximum(counts.sum(axis=0) // 2, np.minimum(counts.sum(axis=0) - 1, 3))
    return bool(enough.all() and ((counts > 0).sum(axis=1) >= 2).all())
