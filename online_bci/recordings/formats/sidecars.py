"""Files that lie beside a recording: BIDS tables, and the true labels of a competition."""

import csv
import glob
import os
import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from online_bci.channels import roles
from online_bci.channels.names import channel_key
from online_bci.errors import BCIError
from online_bci.recordings.events import event_name
from online_bci.recordings.formats.contents import Contents
from online_bci.recordings.formats.labels import (
    ARRAY_ENDINGS,
    MOST_BYTES,
    LabelFile,
    add_labels,
    label_cues,
    load_labels,
    replace_events,
)
from online_bci.recordings.recording import Event
from online_bci.recordings.vocabulary import UNKNOWN_CUE
from online_bci.text import listing, read_text

_NAME_COLUMNS = ("trial_type", "label", "event", "description", "type", "value")
_LABEL_ENDINGS = (*ARRAY_ENDINGS, ".txt", ".csv", ".tsv")


def add_sidecars(contents: Contents, path: Path, with_labels: bool) -> None:
    """Complete the contents of `path` from the files beside it."""
    stem = re.sub(r"_(i?eeg|meg)$", "", Path(path.name.removesuffix(".gz")).stem)
    if os.path.lexists(channels := path.with_name(f"{stem}_channels.tsv")):
        _add_channels(contents, channels)
    if not with_labels:
        return
    if os.path.lexists(events := path.with_name(f"{stem}_events.tsv")) and not contents.epoched:
        _add_events(contents, events)
    elif any(e.name == UNKNOWN_CUE for segment in contents.segments for e in segment.events):
        labels = namesake(path, path.parent / "true_labels") or namesake(path, path.parent)
        with suppress(BCIError):  # nobody asked for this file, and it may be something else
            if labels and contents.epoched:
                add_labels(contents, load_labels(labels))
            elif labels:
                label_cues(contents, labels, load_labels(labels).listed)


def read_given_labels(file: Path) -> LabelFile | Path:
    """The labels in a file that the user gave. A table of events stays a path."""
    is_text = file.suffix.lower() not in ARRAY_ENDINGS
    is_table = is_text and "onset" in read_text(file, MOST_BYTES).casefold()
    return file if is_table else load_labels(file)


def add_given_labels(contents: Contents, labels: LabelFile | Path) -> None:
    """Complete the contents with what `read_given_labels` gave."""
    if isinstance(labels, LabelFile):
        add_labels(contents, labels)
    elif contents.epoched:
        raise BCIError(f"It holds trials, and {labels} has onsets. Give a label for each trial.")
    else:
        _add_events(contents, labels)


def namesake(path: Path, folder: Path) -> Path | None:
    """The file of labels in `folder` that is named as the recording `path` is."""
    found = sorted(folder.glob(f"{glob.escape(path.stem)}.*"))
    return next((f for f in found if f.suffix.lower() in _LABEL_ENDINGS and f != path), None)


def _rows(path: Path, key: str) -> dict[int, dict[str, str]]:
    """A small table by line number, with lower-case names and without its "n/a"."""
    lines = read_text(path, MOST_BYTES).split("\n")
    pattern = re.compile(rf"(^|[\t;,])\W*{key}\W*([\t;,]|$)", re.IGNORECASE)
    top = next((n for n, line in enumerate(lines) if pattern.search(line)), None)
    if top is None:
        raise BCIError(f"{path} has no column {key}. Add it, or move the file away.")
    reader = csv.reader(lines[top:], delimiter=max("\t;,", key=lines[top].count))
    rows = {}
    try:
        header = [re.sub(r"[ -]", "_", name.strip().casefold()) for name in next(reader)]
        for row in reader:
            cells = zip(header, map(str.strip, row), strict=False)
            if filled := {name: cell for name, cell in cells if cell.lower() not in ("", "n/a")}:
                rows[top + reader.line_num] = filled
    except csv.Error as error:
        raise BCIError(f"{path} is not a table ({error}). Correct it, or move it away.") from error
    return rows


def _add_channels(contents: Contents, path: Path) -> None:
    rows = {channel_key(row.get("name", "")): row for row in _rows(path, "name").values()}
    source = contents.source
    if source.names is None and len(rows) == source.count:
        source = replace(source, names=[row.get("name", "") for row in rows.values()])
    types, units = list(source.types or [""] * source.count), source.units or [""] * source.count
    for index, name in enumerate(source.names or ()):
        row = rows.get(channel_key(name), {})
        bad = row.get("status", "").casefold() == "bad"
        types[index] = roles.BAD if bad else row.get("type", types[index])
        # A format's own unit wins: MNE has converted the samples already.
        units[index] = units[index] or row.get("units", "")
    contents.source = replace(source, types=types, units=units)
    contents.notices.append(f"Channel types are taken from {path.name}.")


def _add_events(contents: Contents, path: Path) -> None:
    """Replace the file's own events by those of a table with onsets in seconds."""
    events = []
    for line, row in _rows(path, "onset").items():
        name = next((row[column] for column in _NAME_COLUMNS if column in row), None)
        try:
            times = [float(row.get(n, "0").replace(",", ".")) for n in ("onset", "duration")]
        except ValueError:
            times = [np.nan]
        if not np.isfinite(times).all():
            raise BCIError(
                f"Line {line} of {path} has no onset and duration in seconds. Correct it."
            )
        if name and "onset" in row:
            events.append(Event(event_name(name), *times))
        elif name:
            contents.notices.append(f"Line {line} of {path.name} has no onset and is left out.")
    if not events:
        contents.notices.append(f"{path.name} has no events named in {listing(_NAME_COLUMNS)}.")
        return
    replace_events(contents, events, path)
