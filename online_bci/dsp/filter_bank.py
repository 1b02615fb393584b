"""Running several causal filters side by side, with their state carried from window to window."""

from collections.abc import Sequence
from functools import lru_cache, partial
from importlib import import_module

import numpy as np

from online_bci.dsp.filters import Filter
from online_bci.dsp.windows import Grid

_PIECE = 64  # samples filtered by one matrix product


class FilterBank:
    """Filters (bands, rows, samples), each band with its own filter, and keeps the last window.

    A window's head goes to `start` or `advance`, and its tail to `finish`. Only every `step`-th
    sample of the window is handed on, counted back from the newest.
    """

    def __init__(self, filters: Sequence[Filter], step: int, grid: Grid) -> None:
        self._length, self._head = grid.length, grid.head
        self._kept = slice(grid.length % step + step - 1, None, step)
        self._lead = max(1, round(0.1 * grid.rate))  # whole cycles of both 50 and 60 Hz
        self._dc_gains = np.array([design.dc_gain for design in filters])[:, None, None]

        sections = np.tile(
            [1.0, 0, 0, 1, 0, 0], (len(filters), max(len(f.sections) for f in filters), 1)
        )
        self._taps = np.zeros((len(filters), 1, max(len(design.taps) for design in filters)))
        for band, design in enumerate(filters):
            sections[band, : len(design.sections)] = design.sections
            self._taps[band, 0, : len(design.taps)] = design.taps
        self._order = 2 * sections.shape[1]
        self._matrices = partial(_piece_matrices, sections.tobytes(), len(filters))
        # SciPy is slow to import and large, so a daemon loads it only for an FIR filter.
        self._fir = import_module("scipy.signal").fftconvolve if self._taps.shape[2] > 1 else None

    def start(self, head: np.ndarray) -> None:
        """Begin anew, as if each row had always stood at its first level, so offsets don't ring."""
        bands, rows, _ = head.shape
        self._level = head[..., : self._lead].mean(axis=2, keepdims=True)
        self._passed_level = self._dc_gains * self._level
        self._state = np.zeros((bands, rows, self._order))
        self._history = np.zeros((bands, rows, self._taps.shape[2] - 1))
        self._window = np.empty((bands, rows, self._length))
        self._filter(head, self._window[..., : self._head])

    def advance(self, fresh: np.ndarray) -> None:
        """Go on to the next window, with those samples of its head that the last one lacked."""
        shared = self._head - fresh.shape[2]
        self._window[..., :shared] = self._window[..., self._length - shared :]
        if fresh.size:
            self._filter(fresh, self._window[..., shared : self._head])

    def finish(self, tail: np.ndarray) -> np.ndarray:
        """The filtered window (bands, rows, samples), which is valid until the next call."""
        self._filter(tail, self._window[..., self._head :])
        return self._window[..., self._kept]

    def follow(self, samples: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """After `finish`, several more windows (windows, bands, rows, samples) at once.

        `ends` (windows,) counts the `samples` up to each one's end; the last window takes them all.
        """
        filtered = np.empty((*self._window.shape[:2], self._length + samples.shape[-1]))
        filtered[..., : self._length] = self._window
        self._filter(samples, filtered[..., self._length :])
        self._window[:] = filtered[..., -self._length :]
        return np.stack([filtered[..., end : end + self._length][..., self._kept] for end in ends])

    def _filter(self, block: np.ndarray, out: np.ndarray) -> None:
        block = block - self._level
        for start in range(0, block.shape[2] if self._order else 0, _PIECE):
            piece = block[..., start : start + _PIECE]
            result = np.concatenate([self._state, piece], axis=2) @ self._matrices(piece.shape[2])
            self._state, piece[:] = result[..., : self._order], result[..., self._order :]
        if self._fir:
            padded = np.concatenate([self._history, block], axis=2)
            self._history = padded[..., block.shape[2] :]
            block = self._fir(padded, self._taps, "valid", axes=2)
        np.add(block, self._passed_level, out=out)


@lru_cache(maxsize=64)  # every fold of a calibration has the same filters
def _piece_matrices(packed: bytes, bands: int, length: int) -> np.ndarray:
    """For each band, the matrix that takes [state, input] to [state, output].

    `packed` holds the sections (bands, sections, 6). A filter is linear, so its answers to unit
    states and unit impulses make up its matrix. One product then filters all bands, several times
    faster than a call of scipy.signal.sosfilt for each.
    """
    sections = np.frombuffer(packed).reshape(bands, -1, 6)
    order = 2 * sections.shape[1]
    units = np.eye(order + length)
    # Axes: band, the unit that is answered, then the state and the outputs so far.
    answers = np.tile(units, (bands, 1, 1))
    for column in range(order, order + length):
        value = units[column]
        for index, section in enumerate(sections.swapaxes(0, 1)):
            b0, b1, b2, _, a1, a2 = section.T[..., None]
            out = b0 * value + answers[..., 2 * index]  # transposed direct form II
            answers[..., 2 * index] = b1 * value - a1 * out + answers[..., 2 * index + 1]
            answers[..., 2 * index + 1] = b2 * value - a2 * out
            value = out
        answers[..., column] = value
    return answers
