"""--log FILE: every decision as a line of JSON."""

import json
import math
from pathlib import Path

from online_bci.daemon.outputs.output import Output
from online_bci.decoding.decision import Decision
from online_bci.errors import BCIError


class _LogSink:
    def __init__(self, path: Path) -> None:
        self._file = path.open("ab", buffering=0)
        self._torn = False  # whether the file ends inside a line
        if path.is_file() and path.stat().st_size:
            with path.open("rb") as earlier:
                if earlier.read(1) != b"{":
                    self.close()
                    raise BCIError(f"{path} is not a log of decisions. Give --log another path.")
                earlier.seek(-1, 2)
                self._torn = earlier.read(1) != b"\n"

    def send(self, decision: Decision) -> None:
        line = b"\n" * self._torn + json.dumps(decision.to_dict()).encode() + b"\n"
        self._torn = self._file.write(line) != len(line)  # as when the disk fills up

    def close(self) -> None:
        self._file.close()


def open_log(path: Path) -> Output:
    """An output that appends to `path`, and skips no decision however slow the disk is."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        return Output(str(path), _LogSink(path), max_age=math.inf)
    except OSError as error:
        raise BCIError(
            f"Can't write {path}: {error.strerror or error}. Give --log another path."
        ) from error
