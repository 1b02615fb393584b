"""What a session needs of a browser page or a terminal."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from datetime import datetime
from pathlib import Path
from queue import SimpleQueue
from typing import Any, Protocol

import msgspec
import numpy as np

from online_bci.lsl.recorder import Track
from online_bci.model.model import Model
from online_bci.training.calibration import Calibration


class Lights(msgspec.Struct):
    """The `frequencies` of the targets that flicker now, and any `problem` in drawing them."""

    frequencies: dict[str, float] = {}
    problem: str = ""


class Screen(Protocol):
    """Shows one view at a time. `actions` has what the user asks for: start, pause, train, ...

    `lights` tells of the `targets` that the latest view has.
    """

    actions: SimpleQueue[str]
    lights: Lights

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

    def offer_report(self, path: Path, calibration: Calibration | None) -> bool:
        """Offer the report at `path`, written on demand from `calibration`. False if it can't."""


class Page(Screen, Protocol):
    """A screen that can also give feedback and host the game.

    `false_commands` is how many a minute the user accepts, once they have said so.
    """

    false_commands: float | None

    def show_cursor(self, progress: dict[str, float], command: str | None, hint: str) -> None:
        """Move the cursor by each class's share of the way to its command."""

    def laps_since(self, time: datetime, laps: Path) -> Sequence[object]:
        """The game's laps in that file that have ended since then, for a view."""

    def game(
        self, model: Model, signal: Track, names: list[str] | None, laps: Path
    ) -> AbstractContextManager[dict[str, str]]:
        """Decode and serve the game while the block lasts. Yields its `address`, and the name of
        the `daemon`."""
