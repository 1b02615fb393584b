"""Inner splits of the training windows. None parts a trial, and each trains on every class."""

from collections.abc import Iterable

import numpy as np

Split = tuple[np.ndarray, np.ndarray]  # the indices of the windows to train on, and to test on


def block_splits(labels: np.ndarray, trials: np.ndarray, count: int) -> list[Split]:
    """Cut each class's trials into `count` consecutive blocks, and hold out one at a time."""
    blocks = [np.array_split(own, count) for own in _trials_by_class(labels, trials)]
    return _splits(labels, trials, zip(*blocks, strict=True))


def random_splits(
    labels: np.ndarray, trials: np.ndarray, count: int, share: float, rng: np.random.Generator
) -> list[Split]:
    """Hold out a random `share` of each class's trials, `count` times."""
    classes = _trials_by_class(labels, trials)
    sizes = [np.clip(round(share * len(own)), 1, len(own) - 1) for own in classes]
    held_out = (
        [rng.permutation(own)[:size] for own, size in zip(classes, sizes, strict=True)]
        for _ in range(count)
    )
    return _splits(labels, trials, held_out)


def class_weights(labels: np.ndarray) -> np.ndarray:
    """A weight for each window. They sum to 1, and every class has the same share."""
    weights = 1 / np.bincount(labels)[labels]
    return weights / weights.sum()


def _trials_by_class(labels: np.ndarray, trials: np.ndarray) -> list[np.ndarray]:
    """Only of the classes that can spare one."""
    classes = [np.unique(trials[labels == label]) for label in np.unique(labels)]
    return [own for own in classes if len(own) > 1]


def _splits(
    labels: np.ndarray, trials: np.ndarray, held_out: Iterable[Iterable[np.ndarray]]
) -> list[Split]:
    """Where no trial can be spared, all windows are both trained and tested on."""
    masks = [np.isin(trials, [trial for own in parts for trial in own]) for parts in held_out]
    splits = [
        (np.flatnonzero(~mask), np.flatnonzero(mask))
        for mask in masks
        if mask.any() and np.isin(labels, labels[~mask]).all()
    ]
    return splits or [(np.arange(len(labels)),) * 2]
