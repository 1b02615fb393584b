"""Causal filters that carry their state from window to window."""

from collections.abc import Sequence

import msgspec
import numpy as np


class Filter(msgspec.Struct, frozen=True):
    """Second-order sections (sections, 6), then FIR `taps` (taps,). No sections and one tap of 1
    pass the signal as it is."""

    sections: np.ndarray = msgspec.field(default_factory=lambda: np.empty((0, 6)))
    taps: np.ndarray = msgspec.field(default_factory=lambda: np.ones(1))

    def then(self, other: "Filter") -> "Filter":
        """One filter that does the work of both."""
        return Filter(
            np.concatenate([self.sections, other.sections]), np.convolve(self.taps, other.taps)
        )

    def is_stable(self) -> bool:
        """Whether all poles lie inside the unit circle."""
        one, first, second = self.sections[:, 3:].T
        return bool(np.all((one == 1) & (abs(second) < 1) & (abs(first) < 1 + second)))


class RunningFilter:
    """A filter at work on a stream of (rows, samples) blocks."""

    def __init__(self, design: Filter) -> None:
        from scipy import signal  # slow to import; reading a model doesn't need it

        self._signal = signal
        self._sections, self._taps = design.sections, design.taps
        self._unit_state = signal.sosfilt_zi(self._sections) if len(self._sections) else None
        self._dc_gain = np.prod(self._sections[:, :3].sum(1) / self._sections[:, 3:].sum(1))

    def start(self, level: np.ndarray) -> None:
        """Start as if each row had always stood at its `level` (rows,), so offsets don't ring."""
        if self._unit_state is not None:
            self._state = self._unit_state[:, None, :] * level[:, None]
        self._history = np.repeat(self._dc_gain * level[:, None], len(self._taps) - 1, axis=1)

    def __call__(self, block: np.ndarray) -> np.ndarray:
        if self._unit_state is not None:
            block, self._state = self._signal.sosfilt(self._sections, block, zi=self._state)
        if len(self._taps) > 1:
            padded = np.concatenate([self._history, block], axis=1)
            self._history = padded[:, block.shape[1] :]
            block = self._signal.fftconvolve(padded, self._taps[None], "valid", axes=1)
        return block


class FilterBank:
    """Filters a stream through several bands and keeps the last window of each.

    Only every `step`-th sample of the window is handed on, counted back from the newest.
    """

    def __init__(self, filters: Sequence[Filter], step: int, rate: float) -> None:
        self._filters = [RunningFilter(design) for design in filters]
        self._step = step
        self._lead = max(1, round(0.1 * rate))  # whole cycles of both 50 and 60 Hz

    def start(self, window: np.ndarray) -> np.ndarray:
        """Forget the past and filter a whole window (bands, rows, samples)."""
        for running, rows in zip(self._filters, window, strict=True):
            running.start(rows[:, : self._lead].mean(axis=1))
        self._window = np.empty(window.shape)
        return self.advance(window)

    def advance(self, block: np.ndarray) -> np.ndarray:
        """Filter the next samples (bands, rows, samples); return the window that they close."""
        fresh, length = block.shape[-1], self._window.shape[-1]
        self._window[..., :-fresh] = self._window[..., fresh:]
        for band, running in enumerate(self._filters):
            self._window[band, :, -fresh:] = running(block[band])
        return self._window[..., length % self._step + self._step - 1 :: self._step]
