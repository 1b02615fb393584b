"""Cutting a stream of samples into overlapping windows."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, takewhile
from typing import NamedTuple

import numpy as np


@dataclass(frozen=True)
class Grid:
    """Where windows lie. `window` is in seconds, `overlap` a share of it."""

    rate: float
    window: float
    overlap: float

    @property
    def length(self) -> int:
        """The samples in a window."""
        return round(self.window * self.rate)

    @property
    def hop(self) -> float:
        """The seconds from one window to the next."""
        return self.window * (1 - self.overlap)

    def end(self, index: int) -> int:
        """The count of samples at which a window closes. Rounded anew each time, so no drift."""
        stride = min(self.hop * self.rate, self.length)  # without overlap, no sample is skipped
        return self.length + int(index * stride + 0.5)

    def ends(self, samples: int) -> np.ndarray:
        """The ends of all windows that fit into so many samples."""
        return np.fromiter(takewhile(lambda end: end <= samples, map(self.end, count())), int)


class Window(NamedTuple):
    """`signal` is (channels, samples); its last `fresh` samples were in no earlier window."""

    signal: np.ndarray
    fresh: int
    end: int


class Windower:
    """Collects chunks of any size. All later steps see only whole windows, so never the chunks."""

    def __init__(self, grid: Grid, channels: int) -> None:
        self._grid = grid
        self._buffer = np.empty((channels, grid.length))
        self._index = 0
        self._fresh = self.needed = grid.length  # `needed`: what the open window still lacks
        self._full = False

    def push(self, chunk: np.ndarray) -> Iterator[Window]:
        """Yield the windows that `chunk` (channels, samples) closes, each valid until the next."""
        while chunk.shape[1]:
            self.make_room()
            taken = min(self.needed, chunk.shape[1])
            start = self._grid.length - self.needed
            self._buffer[:, start : start + taken] = chunk[:, :taken]
            chunk = chunk[:, taken:]
            self.needed -= taken
            if not self.needed:
                window = Window(self._buffer, self._fresh, self._grid.end(self._index))
                self._index += 1
                hop = self._grid.end(self._index) - window.end
                self._fresh = self.needed = hop
                self._full = True
                yield window

    def make_room(self) -> None:
        """Slide the buffer on to the next window. Called while idle, it is off the urgent path."""
        if self._full:
            self._buffer[:, : -self._fresh] = self._buffer[:, self._fresh :]
            self._full = False
