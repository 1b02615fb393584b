"""What a calibration session needs of a browser page or a terminal."""

from queue import SimpleQueue
from typing import Any, Protocol

import numpy as np


class Screen(Protocol):
    """Shows one view at a time. `actions` has what the user asks for: start, pause, train, ..."""

    actions: SimpleQueue[str]

    @property
    def watched(self) -> bool:
        """Whether anyone can see it."""

    def show(self, phase: str, **details: Any) -> None:
        """Replace the view."""

    def drawn(self) -> float | None:
        """The LSL time at which the latest view was drawn, or None if it has not been yet."""

    def describe(self, channels: list[str], kinds: list[str], rate: float) -> None:
        """Say what the rows of `trace` are."""

    def trace(self, chunk: np.ndarray) -> None:
        """Add (channels, samples), in µV, fT or fT/cm, to the live traces."""


def next_action(screen: Screen) -> str | None:
    """What the user has asked for, if anything."""
    return None if screen.actions.empty() else screen.actions.get()
