"""Holding a long signal only once: as float32, and with no copy to leave channels out."""

from collections.abc import Sequence
from typing import Any, cast

import numpy as np

MAX_DOUBLES = 2**23  # a signal with more values (channels x samples) is long


class _PickedRows:
    def __init__(self, signal: np.ndarray, rows: np.ndarray) -> None:
        self.signal, self.rows = signal, rows
        self.shape = (len(rows), signal.shape[1])

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, index: Any) -> np.ndarray:
        rows, samples = index if isinstance(index, tuple) else (index, slice(None))
        return self.signal[self.rows[rows], samples]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.asarray(self[:], dtype)


def picked_rows(signal: np.ndarray, rows: Sequence[int]) -> np.ndarray:
    """Stands in for `signal[rows]` of (channels, samples), and copies only what is indexed."""
    if isinstance(signal, _PickedRows):
        return picked_rows(signal.signal, signal.rows[rows].tolist())
    return cast(np.ndarray, _PickedRows(signal, np.array(rows)))
