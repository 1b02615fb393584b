"""The look at the signal before a session: traces, each channel's quality, and the true rate."""

from collections import deque
from queue import SimpleQueue

import numpy as np

from online_bci.channels.quality import channel_quality
from online_bci.channels.sources import Sorted, sort_channels
from online_bci.errors import BCIError
from online_bci.lsl.library import now
from online_bci.lsl.recorder import Track
from online_bci.practice.screen import Screen

_SECONDS = 3.0  # of signal that a quality mark is based on
_RATE_SECONDS = 10.0  # over which the delivered rate is measured


class ContactCheck:
    """Shows a track on a screen until it is closed. `quality` is empty until there is enough."""

    def __init__(self, track: Track, screen: Screen) -> None:
        self.quality: list[str] = []
        self.warning = ""
        self._track, self._screen = track, screen
        self._chunks: SimpleQueue[np.ndarray] = SimpleQueue()
        self._recent: np.ndarray | None = None
        self._channels: Sorted | None = None
        self._counts: deque[tuple[float, int]] = deque()
        self._judged = 0.0
        track.on_samples = self._chunks.put

    def close(self) -> None:
        """Stop collecting samples."""
        self._track.on_samples = lambda samples: None

    def update(self) -> None:
        """Take in what has arrived."""
        if not self._track.flowing:
            self.quality = []
            self._counts.clear()
        chunks = [self._chunks.get().T for _ in range(self._chunks.qsize())]
        if not chunks or (inlet := self._track.first) is None:
            return
        rate, fresh = inlet.advert.rate, np.hstack(chunks).astype(float)
        recent = fresh if self._recent is None else np.hstack([self._recent, fresh])
        self._recent = recent = recent[:, -round(_SECONDS * rate) :]
        if recent.shape[1] < rate:
            return
        if self._channels is None:
            self._channels, fresh = sort_channels(inlet.source, recent), recent
            if not self._channels.indices:
                raise BCIError(
                    f'"{self._track.name}" has no EEG or MEG channels. '
                    "`online-bci streams` lists the streams."
                )
            self._screen.describe(self._channels.names, self._channels.kinds, rate)
        rows = self._channels.indices
        self._screen.trace(fresh[rows])
        if now() - self._judged > 1:
            self._judged = now()
            self.quality = channel_quality(recent[rows], rate, self._channels.kinds)
            self._check_rate(rate)

    def _check_rate(self, declared: float) -> None:
        self._counts.append((self._track.heard, self._track.samples))
        (then, before), (latest, count) = self._counts[0], self._counts[-1]
        if latest - then > _RATE_SECONDS:
            self._counts.popleft()
            delivered = (count - before) / (latest - then)
            self.warning = (
                f"It declares {declared:g} Hz but delivers {delivered:.0f}: mend that first."
                if abs(delivered / declared - 1) > 0.15
                else ""
            )
