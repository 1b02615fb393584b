"""Finding each person's recordings, from a folder, a file or a pattern."""

import glob
from pathlib import Path

from online_bci.errors import BCIError
from online_bci.recordings.formats.table import READERS


def person_files(argument: str) -> tuple[str, list[Path]]:
    """A person's name and files."""
    name, _, patterns = (
        argument.rpartition("=") if not Path(argument).exists() else ("", "", argument)
    )
    files = []
    for pattern in [patterns] if Path(patterns).exists() else patterns.split(","):
        paths = [pattern] if Path(pattern).exists() else sorted(glob.glob(pattern))  # noqa: PTH207
        found = [f for p in map(Path, paths) for f in (_recordings_in(p) if p.is_dir() else [p])]
        if not found:
            raise BCIError(f"There is no recording at {pattern}. Check the path.")
        files += found
    return name or Path(patterns).name, files


def _recordings_in(folder: Path) -> list[Path]:
    """The files that can be read, without those that only accompany another."""
    endings = tuple(" ".join(READERS.values()).split())
    companions = (".vmrk", ".eeg", ".fdt", "events.tsv", "channels.tsv", "electrodes.tsv")
    names = {file: file.name.lower() for file in sorted(folder.iterdir())}
    return [
        f for f, name in names.items() if name.endswith(endings) and not name.endswith(companions)
    ]
