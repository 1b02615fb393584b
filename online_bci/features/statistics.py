"""Statistics along the last axis, of a signal or of its wavelet coefficients."""

from collections.abc import Callable, Sequence
from typing import Annotated, Literal

import msgspec
import numpy as np

TINY = 1e-30  # added to what a flat signal would make zero; signals come at about unit size

Statistic = Literal[
    "mean",
    "variance",
    "log-variance",
    "deviation",
    "skewness",
    "kurtosis",
    "energy",
    "power",
    "magnitude",
    "iqr",
    "ncv",
]
Statistics = Annotated[tuple[Statistic, ...], msgspec.Meta(min_length=1, max_length=11)]


def centred(values: np.ndarray) -> np.ndarray:
    """Without their own mean."""
    return values - values.mean(axis=-1, keepdims=True)


def energy(values: np.ndarray) -> np.ndarray:
    """The sum of squares."""
    return np.vecdot(values, values)


def _standard_moment(values: np.ndarray, order: Literal[3, 4]) -> np.ndarray:
    deviations = centred(values)
    squares = deviations * deviations  # products are many times quicker than higher powers
    moment = np.vecdot(squares, deviations if order == 3 else squares) / values.shape[-1]
    return moment / (squares.mean(axis=-1) + TINY) ** (order / 2)


def _interquartile_range(values: np.ndarray) -> np.ndarray:
    """As np.percentile gives it, which is slow on many short rows."""
    ordered, last = np.sort(values, axis=-1), values.shape[-1] - 1
    upper, lower = (np.maximum(0, 1 - abs(np.arange(last + 1) - q * last)) for q in (0.75, 0.25))
    return ordered @ (upper - lower)


_STATISTICS: dict[Statistic, tuple[str, Callable[[np.ndarray], np.ndarray]]] = {
    "mean": ("mean", lambda x: x.mean(axis=-1)),
    "variance": ("variance", lambda x: x.var(axis=-1)),
    "log-variance": ("log variance", lambda x: np.log(x.var(axis=-1) + TINY)),
    "deviation": ("standard deviation", lambda x: x.std(axis=-1)),
    "skewness": ("skewness", lambda x: _standard_moment(x, 3)),
    "kurtosis": ("kurtosis", lambda x: _standard_moment(x, 4)),
    "energy": ("energy", energy),
    "power": ("power", lambda x: energy(x) / x.shape[-1]),
    "magnitude": ("mean magnitude", lambda x: abs(x).mean(axis=-1)),
    "iqr": ("interquartile range", _interquartile_range),
    "ncv": (
        "normalised coefficient of variation",
        lambda x: x.var(axis=-1) / (abs(x).mean(axis=-1) + TINY),
    ),
}


def statistic_names(wanted: Sequence[Statistic]) -> list[str]:
    """What people call them."""
    return [_STATISTICS[key][0] for key in wanted]


def describe(values: np.ndarray, wanted: Sequence[Statistic]) -> np.ndarray:
    """The `wanted` statistics (..., statistics) of (..., values)."""
    return np.stack([_STATISTICS[key][1](values) for key in wanted], axis=-1)
