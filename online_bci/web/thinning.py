"""Signal on its way to a page."""

import numpy as np

_RATE = 125.0  # Hz; a screen shows no more


class Thinner:
    """Lowers a signal's rate for drawing, by averaging neighbouring samples."""

    def __init__(self, rate: float) -> None:
        self._factor = max(1, int(rate // _RATE))
        self.rate = rate / self._factor
        self._left_over: np.ndarray | None = None

    def pack(self, chunk: np.ndarray) -> bytes:
        """(channels, samples) as little-endian float32, channel after channel."""
        if self._left_over is not None:
            chunk = np.hstack([self._left_over, chunk])
        count = chunk.shape[1] // self._factor
        whole, self._left_over = np.hsplit(chunk, [count * self._factor])
        with np.errstate(all="ignore"):  # the page leaves out what is not finite
            return whole.reshape(len(chunk), count, self._factor).mean(2).astype("<f4").tobytes()
