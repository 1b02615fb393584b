"""The game's finished runs, in a file of JSON Lines that only grows."""

import logging
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import msgspec

logger = logging.getLogger(__name__)

_Name = Annotated[str, msgspec.Meta(max_length=40)]


class Lap(msgspec.Struct):
    """One finished course, with its number of `wrong` turns."""

    course: _Name
    mode: _Name
    seconds: Annotated[float, msgspec.Meta(gt=0)]
    wrong: Annotated[int, msgspec.Meta(ge=0)]


class LapBook:
    """The laps in the file at `path`. A file that can't be read or written never stops the game."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._best: dict[tuple[str, str], Lap] = {}
        with suppress(OSError):
            for line in path.read_bytes().splitlines():
                with suppress(ValueError):  # such as a line that a full disk cut short
                    self._note(msgspec.json.decode(line, type=Lap))

    @property
    def best(self) -> list[Lap]:
        """The quickest lap of each course and mode."""
        return list(self._best.values())

    def add(self, lap: Lap) -> None:
        """Append a lap to the file."""
        self._note(lap)
        try:
            whole = not self._path.exists() or self._path.read_bytes()[-1:] in (b"", b"\n")
            with self._path.open("ab") as file:
                file.write((b"" if whole else b"\n") + msgspec.json.encode(lap) + b"\n")
        except OSError as error:
            logger.warning(
                "Could not add the game's time to %s: %s. It is kept until this program ends.",
                self._path,
                error.strerror,
            )

    def _note(self, lap: Lap) -> None:
        key = lap.course, lap.mode
        self._best[key] = min(self._best.get(key, lap), lap, key=lambda each: each.seconds)
