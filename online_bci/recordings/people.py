"""Finding each person's recordings, from a folder, a file or a pattern."""

import glob
import os
from pathlib import Path

from online_bci.errors import BCIError
from online_bci.recordings.formats.table import reader_for

_COMPANIONS = (".vmrk", ".eeg", ".fdt", "events.tsv", "channels.tsv", "electrodes.tsv", "scans.tsv")


def person_files(argument: str) -> tuple[str, list[Path]]:
    """A person's name and files."""
    name, _, patterns = (
        argument.rpartition("=") if not Path(argument).exists() else ("", "", argument)
    )
    files = []
    for pattern in [patterns] if Path(patterns).exists() else patterns.split(","):
        if not (found := _matches(pattern)):
            raise BCIError(f"There is no recording at {pattern}. Check the path.")
        files += found
    return name or Path(patterns).name, files


def _matches(pattern: str) -> list[Path]:
    """A file that is named outright is taken whatever it is, so that its reader can object."""
    path = Path(os.path.expanduser(pattern))  # noqa: PTH111
    if os.path.lexists(path) and not path.is_dir():
        return [path]
    paths = [path] if path.is_dir() else list(map(Path, sorted(glob.glob(str(path)))))  # noqa: PTH207
    # Some recordings are folders themselves, such as CTF's .ds.
    inside = (sorted(p.iterdir()) if p.is_dir() and not reader_for(p) else [p] for p in paths)
    return [file for files in inside for file in files if _is_recording(file)]


def _is_recording(file: Path) -> bool:
    """Not a file that only accompanies another, as the `._run.edf` that macOS adds does."""
    name = file.name.lower()
    return bool(reader_for(file)) and not name.startswith(".") and not name.endswith(_COMPANIONS)
