"""The formats that MNE reads, and MNE's own Raw and Epochs."""

import re
import warnings
from pathlib import Path
from typing import Any

import edfio
import mne
import numpy as np

from online_bci.channels.roles import BAD, LABEL
from online_bci.channels.sources import Source
from online_bci.channels.units import SI_UNITS
from online_bci.errors import BCIError
from online_bci.recordings.events import cut_at_joins, event_name
from online_bci.recordings.formats.contents import Contents, Hints, check_size
from online_bci.recordings.long_signals import MAX_DOUBLES
from online_bci.recordings.recording import Event, Segment

_WARNINGS = {
    "names are not unique": "Some channel names are repeated, so they were numbered.",
    "does not match the file size": "The file is cut short. What is whole is read.",
    "Invalid tag with only": "The file is cut short. What is whole is read.",
    "outside data range": "Some events lie outside the signal and are left out.",
}


def read(path: Path, hints: Hints) -> Contents:
    """Read a continuous or an epoched file."""
    with warnings.catch_warnings(record=True) as caught, mne.use_log_level("WARNING"):
        warnings.simplefilter("always")
        try:
            contents = convert(_open(path), hints)
        except (BCIError, MemoryError):
            raise
        except FileNotFoundError as error:
            raise BCIError(
                f"A file that belongs to it is missing ({error.filename or error}). "
                "Keep the files of a recording in one folder, under their first names."
            ) from error
        except Exception as error:  # the parsers raise anything at all on a damaged file
            if package := _missing_package(error):
                raise BCIError(
                    f"Reading it needs the package {package}. Install it: pip install {package}"
                ) from error
            raise BCIError(
                f"It is damaged, or is not a {path.suffix} recording "
                f"({type(error).__name__}: {str(error)[:200]}). Export it again."
            ) from error
    said = " ".join(str(warning.message) for warning in caught)
    contents.notices += [notice for sign, notice in _WARNINGS.items() if sign in said]
    return contents


def _missing_package(error: BaseException | None) -> str | None:
    """MNE leaves some formats to other packages, and has several ways to say that one is absent."""
    if error is None:
        return None
    if isinstance(error, ModuleNotFoundError) and error.name:
        return error.name.partition(".")[0]
    advice = re.search(r"pip install ([\w-]+)", str(error))
    return advice[1] if advice else _missing_package(error.__context__)


def _open(path: Path) -> Any:
    ending = path.name.lower().removesuffix(".gz").rpartition(".")[2]
    if ending == "fif":
        if mne.what(path) == "epochs":
            return mne.read_epochs(path, preload=False, proj=False)
        return mne.io.read_raw_fif(path, allow_maxshield="yes")
    if ending in ("eeg", "vmrk") and path.with_suffix(".vhdr").exists():
        path = path.with_suffix(".vhdr")
    if ending == "fdt":
        path = path.with_suffix(".set")
    if ending in ("edf", "bdf"):
        _check_edf(path)
    if ending == "cnt":  # of two makers; `read_raw` tries both, and hides why they failed
        with path.open("rb") as file:
            is_ant = file.read(4) in (b"RIFF", b"RF64")
        return mne.io.read_raw_ant(path) if is_ant else mne.io.read_raw_cnt(path)
    try:
        return mne.io.read_raw(path)
    except Exception as error:
        if path.suffix.lower() == ".set" and "number of trials" in str(error):
            return mne.read_epochs_eeglab(path)
        if ending in ("edf", "bdf") and "invalid byte" in str(error):
            return mne.io.read_raw(path, encoding="latin1")
        raise


def _check_edf(path: Path) -> None:
    """Refuse the two kinds of file that MNE would read wrongly, without a word."""
    with path.open("rb") as file:
        header = file.read(256)
    is_bdf = header[:1] == b"\xff"
    if header[:8] in (b"0       ", b"\xffBIOSEMI") and is_bdf != (path.suffix.lower() == ".bdf"):
        raise BCIError(f"Its ending belies its format. Rename it to .{'bdf' if is_bdf else 'edf'}.")
    form, load = ("BDF", edfio.read_bdf) if is_bdf else ("EDF", edfio.read_edf)
    if header[193:197] == b"DF+D" and not load(path).is_continuous:
        raise BCIError(
            f"It is {form}+D with gaps, so its events would miss their samples. "
            f"Convert it to {form}+C files first, for example with EDFbrowser."
        )


def convert(recording: Any, hints: Hints) -> Contents:
    """The contents of an MNE Raw or Epochs, which is left unchanged."""
    epoched = isinstance(recording, mne.BaseEpochs)
    rate = hints.rate or float(recording.info["sfreq"])
    names, types = list(recording.ch_names), recording.get_channel_types()
    if hints.labels:
        if hints.labels not in names:
            raise BCIError(f"It has no channel {hints.labels} for --labels, nor is that a file.")
        types[names.index(hints.labels)] = LABEL
    samples = len(recording.events) * len(recording.times) if epoched else recording.n_times
    check_size(len(names), int(samples), rate)
    with mne.use_log_level("WARNING"):
        segments = _epochs(recording, rate) if epoched else _stretches(recording, rate)
    # MNE takes a channel without a valid unit for volts, and keeps no public note of that.
    stated = getattr(recording, "_orig_units", None) or {}
    units = [
        "" if stated.get(name) == "n/a" else SI_UNITS.get(kind, "")
        for name, kind in zip(names, types, strict=True)
    ]
    types = [BAD if n in recording.info["bads"] else t for n, t in zip(names, types, strict=True)]
    source = Source(len(names), names, types, units)
    return Contents(source, rate, segments, epoched, _positions(recording.info))


def _epochs(epochs: Any, rate: float) -> list[Segment]:
    data = epochs.get_data(copy=True)  # first, as loading drops bad epochs with their events
    names = {code: event_name(name) for name, code in epochs.event_id.items()}
    zero = -float(epochs.tmin) * epochs.info["sfreq"] / rate + 0.0
    return [
        Segment(signal, [Event(names[code], zero)])
        for signal, code in zip(data, epochs.events[:, 2], strict=True)
    ]


def _stretches(raw: Any, rate: float) -> list[Segment]:
    notes, stretch = raw.annotations, raw.info["sfreq"] / rate
    onsets, durations = (notes.onset - raw.first_time) * stretch, notes.duration * stretch
    events = map(Event, map(event_name, notes.description), onsets.tolist(), durations.tolist())
    return cut_at_joins(_samples(raw), events, rate)


def _samples(raw: Any) -> np.ndarray:
    """MNE gives float64, so a long signal is fetched in parts, unless each part means unpacking."""
    count = len(raw.ch_names)
    if count * raw.n_times <= MAX_DOUBLES or str(raw.filenames[0]).endswith(".gz"):
        return raw.get_data()
    samples, step = np.empty((count, raw.n_times), np.float32), MAX_DOUBLES // 8 // count
    for start in range(0, raw.n_times, step):
        samples[:, start : start + step] = raw.get_data(start=start, stop=start + step)
    return samples


def _positions(info: Any) -> dict[int, tuple[float, float, float]]:
    positions = {}
    for row, channel in enumerate(info["chs"]):
        place = channel["loc"][:3]
        if np.isfinite(place).all() and place.any():
            in_helmet = channel["coord_frame"] == mne.io.constants.FIFF.FIFFV_COORD_DEVICE
            if in_helmet and info["dev_head_t"] is not None:
                place = mne.transforms.apply_trans(info["dev_head_t"], place)
            positions[row] = (float(place[0]), float(place[1]), float(place[2]))
    return positions
