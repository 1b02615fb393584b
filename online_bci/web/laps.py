"""The game's finished runs, in a file of JSON Lines that only grows."""

import logging
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Annotated

import msgspec

from online_bci.errors import BCIError
from online_bci.people.lines import append_line, read_lines

logger = logging.getLogger(__name__)

_Name = Annotated[str, msgspec.Meta(max_length=40)]


class Lap(msgspec.Struct):
    """One finished course, with its number of `wrong` commands.

    `helped` counts the corners and obstacles that the game took for the player; such a lap is no
    best time. `time` is when it ended, and None in the laps of earlier releases.
    """

    course: _Name
    mode: _Name
    seconds: Annotated[float, msgspec.Meta(gt=0)]
    wrong: Annotated[int, msgspec.Meta(ge=0)]
    helped: Annotated[int, msgspec.Meta(ge=0)] = 0
    time: Annotated[datetime, msgspec.Meta(tz=True)] | None = None

    def ended_now(self) -> "Lap":
        """This lap, with the present time."""
        now = datetime.now().astimezone().replace(microsecond=0)
        return msgspec.structs.replace(self, time=now)


class LapBook:
    """The `laps` in the file at `path`, if any. A fault of the file never stops the game."""

    def __init__(self, path: Path | None) -> None:
        self._path = path
        self.laps: list[Lap] = []
        with suppress(OSError):
            for line in read_lines(path) if path else ():
                with suppress(ValueError):  # such as a line that a full disk cut short
                    self.laps.append(msgspec.json.decode(line, type=Lap))

    def add(self, lap: Lap) -> None:
        """Append a lap to the file."""
        self.laps.append(lap)
        if self._path is None:
            return
        try:
            append_line(self._path, msgspec.json.encode(lap))
        except (OSError, BCIError) as error:
            logger.warning(
                "Could not add the game's time to %s: %s. It is kept until this program ends.",
                self._path,
                getattr(error, "strerror", error),
            )
