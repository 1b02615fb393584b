"""Playing pieces of signal one after another, with no step where they meet."""

import numpy as np

FADE = 0.2  # s in which two pieces overlap
_SETTLING = 2.0  # s in which a piece drifts from the level of the one before to its own


class Splicer:
    """Plays one piece (channels, samples) at a time. Each must be longer than two fades."""

    def __init__(self, first: np.ndarray, rate: float) -> None:
        self._rate, self._fade = rate, round(FADE * rate)
        self._piece, self._joined, self._position = first, first, 0

    @property
    def left(self) -> int:
        """The samples that can be taken before the next piece is due."""
        return self._piece.shape[1] - self._fade - self._position

    @property
    def unplayed(self) -> np.ndarray:
        """What a join at this moment would leave unheard of the present piece."""
        return self._piece[:, self._position + self._fade :]

    def take(self, most: int) -> np.ndarray:
        """The next samples, up to `most` of them."""
        start = self._position
        self._position += min(most, self.left)
        return self._joined[:, start : self._position]

    def join(self, piece: np.ndarray) -> None:
        """Fade from where the present piece has got to into the start of another."""
        fade = self._fade
        old, new = self._joined[:, self._position :][:, :fade], piece[:, :fade]
        old_level, new_level = old.mean(axis=1, keepdims=True), new.mean(axis=1, keepdims=True)
        since_fade = np.maximum(np.arange(piece.shape[1]) - fade, 0) / self._rate
        joined = piece + (old_level - new_level) * np.exp(-since_fade / _SETTLING)
        # A linear fade between unrelated signals would halve their power, which looks like imagery.
        angle = np.linspace(0, np.pi / 2, fade)
        waves = np.cos(angle) * (old - old_level) + np.sin(angle) * (new - new_level)
        joined[:, :fade] = old_level + waves
        self._piece, self._joined, self._position = piece, joined.astype(np.float32), 0
