"""Files that lie beside a recording: BIDS tables, and the true labels of a competition."""

import csv
import glob
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from online_bci.dsp import source_roles as roles
from online_bci.dsp.channels import channel_key
from online_bci.errors import BCIError
from online_bci.recordings.array_events import LABELS, label_list
from online_bci.recordings.contents import Contents
from online_bci.recordings.events import event_name
from online_bci.recordings.recording import Event
from online_bci.recordings.variables import load_variables
from online_bci.recordings.vocabulary import GRAZ_CLASSES, UNKNOWN_CUE, meaning
from online_bci.text import listing, read_text

_MOST_BYTES = 64 * 2**20
_NAME_COLUMNS = ("trial_type", "label", "event", "description", "type", "value")
_LABEL_ENDINGS = (".mat", ".npy", ".npz", ".txt", ".csv", ".tsv")


def add_sidecars(contents: Contents, path: Path, labels: Path | None) -> None:
    """Complete the contents of `path` from the files beside it, and from the file `labels`."""
    stem = re.sub(r"_(i?eeg|meg)$", "", path.name.partition(".")[0])
    if (channels := path.with_name(f"{stem}_channels.tsv")).is_file():
        _add_channels(contents, channels)
    hidden = any(e.name == UNKNOWN_CUE for segment in contents.segments for e in segment.events)
    if labels and labels.is_dir():
        labels = _namesake(path, labels) if hidden or contents.epoched else None
    elif not labels and hidden:
        labels = _namesake(path, path.parent / "true_labels") or _namesake(path, path.parent)
    if not labels and (events := path.with_name(f"{stem}_events.tsv")).is_file():
        labels = None if contents.epoched else events
    if labels:
        is_text = labels.suffix.lower() not in _LABEL_ENDINGS[:3]
        if is_text and "onset" in read_text(labels, _MOST_BYTES).casefold():
            _add_events(contents, labels)
        else:
            _add_true_labels(contents, labels, is_text)


def _namesake(path: Path, folder: Path) -> Path | None:
    found = sorted(folder.glob(f"{glob.escape(path.stem)}.*"))
    return next((f for f in found if f.suffix.lower() in _LABEL_ENDINGS and f != path), None)


def _rows(path: Path, key: str) -> dict[int, dict[str, str]]:
    """A small table by line number, with lower-case names and without its "n/a"."""
    lines = read_text(path, _MOST_BYTES).split("\n")
    pattern = re.compile(rf"(^|[\t;,])\W*{key}\W*([\t;,]|$)", re.IGNORECASE)
    top = next((n for n, line in enumerate(lines) if pattern.search(line)), None)
    if top is None:
        raise BCIError(f"{path} has no column {key}. Add it, or move the file away.")
    reader = csv.reader(lines[top:], delimiter=max("\t;,", key=lines[top].count))
    header = [re.sub(r"[ -]", "_", name.strip().casefold()) for name in next(reader)]
    rows = {
        top + reader.line_num: {
            name: cell.strip()
            for name, cell in zip(header, row, strict=False)
            if cell.strip().casefold() not in ("", "n/a")
        }
        for row in reader
    }
    return {line: row for line, row in rows.items() if row}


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
    if not events:
        contents.notices.append(f"{path.name} has no events named in {listing(_NAME_COLUMNS)}.")
        return
    # BIDS counts from the first sample and knows of no breaks.
    lengths = [segment.signal.shape[1] / contents.rate for segment in contents.segments]
    starts = np.cumsum([0, *lengths[:-1]])
    for segment in contents.segments:
        segment.events = [event for event in segment.events if meaning(event.name) == "bad"]
    for event in events:
        number = max(0, int(np.searchsorted(starts, event.onset, side="right")) - 1)
        onset = event.onset - float(starts[number])
        contents.segments[number].events.append(replace(event, onset=onset))
    contents.notices.append(f"Events are taken from {path.name}.")


def _add_true_labels(contents: Contents, path: Path, is_text: bool) -> None:
    """Give the cues that hide their class, or all epochs, the labels of a list, in order."""
    if is_text:
        labels = list(map(event_name, re.findall(r"[^\s,;]+", read_text(path, _MOST_BYTES))))
    else:
        variables = load_variables(path)
        if (value := variables.get(f"{LABELS} data")) is None:
            raise BCIError(f"{path} has no labels under a usual name. {variables.describe()}")
        labels = label_list(value)
    if contents.epoched:
        for segment in contents.segments:
            segment.events = [replace(e, name=UNKNOWN_CUE) for e in segment.events[:1]]
            segment.events = segment.events or [Event(UNKNOWN_CUE, contents.zero)]
    events = [(s.events, n) for s in contents.segments for n in range(len(s.events))]
    graz = any(owner[n].name == "768" for owner, n in events)
    names = contents.classes
    if graz:  # their lists count the classes from 1
        names = {str(number): code for number, code in enumerate(list(GRAZ_CLASSES)[:4], 1)}
    elif "-1" in labels and len(names) == 2:
        names = dict(zip(("-1", "1"), names.values(), strict=True))
    elif "0" in labels:
        names = {str(int(code) - 1): name for code, name in names.items()}
    hidden = [(owner, n) for owner, n in events if owner[n].name == UNKNOWN_CUE]
    cues = [(owner, n) for owner, n in events if owner[n].name in (UNKNOWN_CUE, *names.values())]
    if is_text and len(labels) - 1 in (len(hidden), len(cues)) and labels[0] not in labels[1:]:
        del labels[0]  # a header
    places = next((p for p in (hidden, cues) if len(p) == len(labels)), None)
    if places is None:
        raise BCIError(
            f"{path} has {len(labels)} labels, but {len(hidden)} cues lack one. "
            "Give the labels of this very recording with --labels."
        )
    for (owner, n), label in zip(places, labels, strict=True):
        owner[n] = replace(owner[n], name=names.get(label, label) or UNKNOWN_CUE)
    contents.notices.append(f"The classes of {len(labels)} cues are taken from {path.name}.")
