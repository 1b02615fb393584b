"""Files that lie beside a recording: BIDS tables, and the true labels of a competition."""

import glob
import os
import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from online_bci.channels import roles
from online_bci.channels.names import channel_key
from online_bci.errors import BCIError
from online_bci.recordings.formats.contents import Contents
from online_bci.recordings.formats.event_tables import read_events, read_rows
from online_bci.recordings.formats.labels import (
    ARRAY_ENDINGS,
    add_labels,
    label_cues,
    load_labels,
    replace_events,
)
from online_bci.recordings.vocabulary import UNKNOWN_CUE

_LABEL_ENDINGS = (*ARRAY_ENDINGS, ".txt", ".csv", ".tsv")


def add_sidecars(contents: Contents, path: Path, with_labels: bool) -> None:
    """Complete the contents of `path` from the files beside it. A symbolic link is not followed
    for that, as in a DataLad dataset they lie beside the link."""
    stem = re.sub(r"_(i?eeg|meg)$", "", Path(path.name.removesuffix(".gz")).stem)
    if os.path.lexists(channels := path.with_name(f"{stem}_channels.tsv")):
        _add_channels(contents, channels)
    if not with_labels:
        return
    if os.path.lexists(events := path.with_name(f"{stem}_events.tsv")) and not contents.epoched:
        replace_events(contents, read_events(events, contents.notices), events)
    elif any(e.name == UNKNOWN_CUE for segment in contents.segments for e in segment.events):
        labels = namesake(path, path.parent / "true_labels") or namesake(path, path.parent)
        with suppress(BCIError):  # nobody asked for this file, and it may be something else
            if labels and contents.epoched:
                add_labels(contents, load_labels(labels))
            elif labels:
                label_cues(contents, labels, load_labels(labels).listed)


def namesake(path: Path, folder: Path) -> Path | None:
    """The file of labels in `folder` that is named as the recording `path` is."""
    found = sorted(folder.glob(f"{glob.escape(path.stem)}.*"))
    return next((f for f in found if f.suffix.lower() in _LABEL_ENDINGS and f != path), None)


def _add_channels(contents: Contents, path: Path) -> None:
    rows = {channel_key(row.get("name", "")): row for row in read_rows(path, "name").values()}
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
