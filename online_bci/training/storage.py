"""Room for the filtered windows, which take several times as much as the signal itself."""

import tempfile
import weakref
from math import prod
from threading import Lock
from typing import Any

import numpy as np

from online_bci.errors import BCIError

_MOST_BYTES = 48 * 2**20  # of one array in memory


class DiskArray:
    """Zeros of float32 in a temporary file that has no name and goes with the process.

    It is read and written, not mapped, as a mapped file counts as the process's memory.
    """

    def __init__(self, shape: tuple[int, ...]) -> None:
        self.shape, self._row_bytes = shape, 4 * prod(shape[1:])
        self._file, self._lock = tempfile.TemporaryFile(buffering=0), Lock()  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    def __setitem__(self, rows: slice, values: np.ndarray) -> None:
        """Write consecutive rows."""
        left = np.ascontiguousarray(values, np.float32).data.cast("B")
        try:
            with self._lock:
                self._file.seek(rows.start * self._row_bytes)
                while left:
                    left = left[self._file.write(left) :]
        except OSError as error:
            raise BCIError(
                f"The filtered windows need {self.shape[0] * self._row_bytes / 1e6:.0f} MB in "
                f"{tempfile.gettempdir()}: {error.strerror}. Make room there, or set TMPDIR to "
                "another folder."
            ) from None

    def __getitem__(self, index: Any) -> np.ndarray:
        """Read the rows of a slice or an array of indices. Any further index applies to them."""
        first, *others = index if isinstance(index, tuple) else [index]
        rows = np.arange(self.shape[0])[first]
        values = np.zeros((len(rows), *self.shape[1:]), np.float32)
        with self._lock:
            for row, room in zip(rows.tolist(), values, strict=True):
                self._file.seek(row * self._row_bytes)
                self._file.readinto(room.data)
        return values[:, *others]


def zeros(shape: tuple[int, ...]) -> np.ndarray | DiskArray:
    """An array of float32, on disk if it is large."""
    return DiskArray(shape) if 4 * prod(shape) > _MOST_BYTES else np.zeros(shape, np.float32)
