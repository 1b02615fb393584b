"""Working through many windows a few at a time, so that memory doesn't grow with their number."""

from collections.abc import Callable

import numpy as np

_VALUES = 2**18  # worked on at once; so few also stay in the processor's cache


def batches(count: int, values_each: int) -> list[slice]:
    """Consecutive slices of `count` items. There is one even where there is no item."""
    size = max(1, _VALUES // max(1, values_each))
    return [slice(start, start + size) for start in range(0, max(1, count), size)]


def in_batches(function: Callable[[np.ndarray], np.ndarray], items: np.ndarray) -> np.ndarray:
    """The result of a `function` that treats each of the items (items, ...) alone, in float64."""
    parts = batches(len(items), items[:1].size)
    return np.concatenate([function(np.asarray(items[part], float)) for part in parts])
