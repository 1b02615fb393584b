"""Picking a file's reader by the ending of its name."""

from dataclasses import replace
from importlib import import_module
from pathlib import Path

from online_bci.errors import BCIError
from online_bci.recordings.formats.contents import Contents, Hints
from online_bci.recordings.formats.sidecars import add_sidecars

# Each is a module of this package with `read(path, hints) -> Contents`, and the endings it takes.
READERS = {
    "xdf.reader": ".xdf .xdfz .xdf.gz",
    "mne_files": ".edf .bdf .gdf .fif .fif.gz .vhdr .vmrk .eeg .set .fdt .cnt .mff .ds .con .sqd",
    "text.reader": ".csv .tsv .txt .dat .asc .tab",
    "arrays.reader": ".npz .npy .mat",
}


def reader_for(path: Path) -> str | None:
    """The module that reads files with this ending."""
    name = path.name.lower()
    return next(
        (module for module, ends in READERS.items() if name.endswith((*ends.split(),))), None
    )


def read_file(path: Path, hints: Hints) -> Contents:
    """What the file holds, with what lies beside it."""
    if not path.exists():
        raise BCIError(f"There is no file {path}. Check the path.")
    if path.is_file() and not path.stat().st_size:
        raise BCIError("The file is empty. Record or copy it again.")
    if not (module := reader_for(path)):
        what = "is a folder; name the files in it" if path.is_dir() else "has no known ending"
        raise BCIError(f"It {what}. These are read: {' '.join(READERS.values())}.")
    # Labels are a file or a folder if there is one of that name, and otherwise lie in `path`.
    outside = Path(hints.labels) if hints.labels and Path(hints.labels).exists() else None
    reader = import_module(f"online_bci.recordings.formats.{module}")
    contents = reader.read(path, replace(hints, labels=None) if outside else hints)
    add_sidecars(contents, path, outside)
    return contents
