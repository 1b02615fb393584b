"""From raw windows to the selected features."""

import numpy as np

from online_bci.dsp.filters import FilterBank
from online_bci.dsp.windows import Window
from online_bci.model.pipeline import Branch


class FrontEnd:
    """Runs the branches of a pipeline on consecutive windows."""

    def __init__(self, branches: list[Branch], rate: float) -> None:
        self._branches, self._rate = branches, rate
        self._banks = [FilterBank(branch.filters, branch.step, rate) for branch in branches]
        rows = [branch.projection.reshape(-1, branch.projection.shape[2]) for branch in branches]
        self._projection = np.concatenate(rows)
        edges = np.cumsum([0, *map(len, rows)])
        self._rows = [slice(*pair) for pair in zip(edges[:-1], edges[1:], strict=True)]
        self._repair: np.ndarray | None = None
        self._running = False

    def interrupt(self) -> None:
        """Start the filters anew at the next window, as this one is skipped.

        So a disturbed sample never enters a filter, and can't ring on in it.
        """
        self._running = False

    def features(self, window: Window, repair: np.ndarray) -> np.ndarray:
        """All features (features,) of the next window, after `repair` (channels, channels)."""
        if repair is not self._repair:
            self._repair, self._running = repair, False
            read = repair.any(axis=0)  # a dead channel may hold NaN, which no zero weight removes
            self._channels = slice(None) if read.all() else read
            self._matrix = (self._projection @ repair)[:, self._channels]
        start = -window.fresh if self._running else 0
        projected = self._matrix @ window.signal[self._channels, start:]

        features = []
        for branch, bank, rows in zip(self._branches, self._banks, self._rows, strict=True):
            block = projected[rows].reshape(*branch.projection.shape[:2], -1)
            filtered = bank.advance(block) if self._running else bank.start(block)
            features.append(branch.extractor.compute(filtered, self._rate / branch.step))
        self._running = True
        return np.concatenate(features)
