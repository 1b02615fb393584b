"""Files that lie beside a recording: BIDS tables, and the true labels of a competition."""

import csv
import glob
import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from online_bci.channels import roles
from online_bci.channels.names import channel_key
from online_bci.errors import BCIError
from online_bci.recordings.events import event_name
from online_bci.recordings.formats.arrays.events import LABELS, label_list, name_labels
from online_bci.recordings.formats.arrays.variables import load_variables
from online_bci.recordings.formats.contents import Contents
from online_bci.recordings.recording import Event
from online_bci.recordings.vocabulary import GRAZ_CLASSES, UNKNOWN_CUE, meaning
from online_bci.text import listing, read_text

_MOST_BYTES = 64 * 2**20
_NAME_COLUMNS = ("trial_type", "label", "event", "description", "type", "value")
_ARRAY_ENDINGS = (".mat", ".npy", ".npz")
_LABEL_ENDINGS = (*_ARRAY_ENDINGS, ".txt", ".csv", ".tsv")


def add_sidecars(contents: Contents, path: Path, labels: Path | None) -> None:
    """Complete the contents of `path` from the files beside it, and from the file `labels`."""
    stem = re.sub(r"_(i?eeg|meg)$", "", Path(path.name.removesuffix(".gz")).stem)
    if (channels := path.with_name(f"{stem}_channels.tsv")).is_file():
        _add_channels(contents, channels)
    if labels and labels.is_dir():
        labels = _namesake(path, labels)
    if labels:
        is_text = labels.suffix.lower() not in _ARRAY_ENDINGS
        if is_text and "onset" in read_text(labels, _MOST_BYTES).casefold():
            _add_events(contents, labels)
        else:
            _add_true_labels(contents, labels)
    elif (events := path.with_name(f"{stem}_events.tsv")).is_file() and not contents.epoched:
        _add_events(contents, events)
    elif any(e.name == UNKNOWN_CUE for segment in contents.segments for e in segment.events):
        labels = _namesake(path, path.parent / "true_labels") or _namesake(path, path.parent)
        with suppress(BCIError):  # nobody asked for this file, and it may be something else
            if labels:
                _add_true_labels(contents, labels)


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


def _read_labels(path: Path) -> list[str]:
    if path.suffix.lower() in _ARRAY_ENDINGS:
        variables = load_variables(path)
        if (value := variables.get(f"{LABELS} data")) is None:
            raise BCIError(f"{path} has no labels under a usual name. {variables.describe()}")
        return label_list(value)
    lines = [line.strip(' \t",;') for line in read_text(path, _MOST_BYTES).split("\n")]
    lines = [line for line in lines if line]
    cells = lines if len(lines) > 1 else re.findall(r"[^\s,;]+", "".join(lines))
    labels = [event_name(_as_number(cell)) for cell in cells]
    return labels[1:] if labels and roles.role_by_name(labels[0]) == roles.LABEL else labels


def _as_number(cell: str) -> float | str:
    """MATLAB and NumPy write 1 as 1.000e+00."""
    try:
        return float(cell)
    except ValueError:
        return cell


def _add_true_labels(contents: Contents, path: Path) -> None:
    """Give the cues that hide their class the labels of a list, in order."""
    labels = _read_labels(path)
    if contents.epoched and len({e.name for s in contents.segments for e in s.events}) < 2:
        for segment in contents.segments:
            onset = segment.events[0].onset if segment.events else contents.zero
            segment.events = [Event(UNKNOWN_CUE, onset)]
    events = [(s.events, n) for s in contents.segments for n in range(len(s.events))]
    if any(owner[n].name == "768" for owner, n in events):  # Graz counts its classes from 1
        labels = name_labels(labels, list(GRAZ_CLASSES)[:4], first=1)
    else:
        labels = name_labels(labels, contents.classes)
    hidden = [(owner, n) for owner, n in events if owner[n].name == UNKNOWN_CUE]
    if not hidden:
        contents.notices.append(f"All its cues have a class, so {path.name} is not used.")
        return
    # A list may also cover the cues that show their class. Then it must agree with them.
    cues = [(owner, n) for owner, n in events if owner[n].name in (UNKNOWN_CUE, *labels)]
    places = hidden if len(hidden) == len(labels) else cues
    pairs = list(zip(places, labels, strict=False))
    if len(places) != len(labels) or any(o[n].name not in (UNKNOWN_CUE, b) for (o, n), b in pairs):
        raise BCIError(
            f"The {len(labels)} labels in {path} don't fit its {len(hidden)} cues without a class. "
            "Give the labels of this very recording with --labels."
        )
    for (owner, n), label in pairs:
        owner[n] = replace(owner[n], name=label or UNKNOWN_CUE)
    contents.notices.append(f"The classes of {len(hidden)} cues are taken from {path.name}.")
