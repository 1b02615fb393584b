"""BCI2000's .dat: a header in text, then each sample's channels followed by its states.

MNE's reader is not used, as it drops the gains, the channels' names and all states but one.
"""

import re
from pathlib import Path
from urllib.parse import unquote

import numpy as np

from online_bci.channels.sources import Source
from online_bci.errors import BCIError
from online_bci.recordings.events import trigger_events
from online_bci.recordings.formats.contents import Contents, Hints, check_size
from online_bci.recordings.recording import Event, Segment
from online_bci.text import listing

_SAMPLE_TYPES = {"int16": "<i2", "int32": "<i4", "float32": "<f4"}
_CUE_STATES = ("StimulusCode", "TargetCode")  # of the stimulus task, and of the cursor task
_MICROVOLTS = {"": 1.0, "muv": 1.0, "uv": 1.0, "nv": 1e-3, "mv": 1e3, "v": 1e6}
_HERTZ = {"": 1.0, "hz": 1.0, "khz": 1e3}
_STATE = re.compile(r"^(\w+) +(\d{1,2}) +\d+ +(\d{1,6}) +([0-7]) *\r?$", re.MULTILINE)
_MOST_HEADER_BYTES = 64 * 2**20


def read(path: Path, hints: Hints) -> Contents:
    """Read the signal in microvolts, with the events of one state."""
    header, frame = _read_header(path)
    (count,) = frame["signal"].shape
    stated = _numbers(_values(header, "SamplingRate")[:1], _HERTZ)
    if not (rate := hints.rate or (stated[0] if stated else None)):
        raise BCIError("Its header states no sampling rate. Give it with --rate.")
    samples, rest = divmod(path.stat().st_size - len(header), frame.itemsize)
    check_size(count, samples, rate)
    notices = ["The file is cut short. What is whole is read."] * bool(rest)
    frames = np.fromfile(path, frame, samples, offset=len(header))

    gains = _numbers(_list(header, "SourceChGain", count), _MICROVOLTS)
    offsets = _numbers(_list(header, "SourceChOffset", count), {"": 1.0})
    with np.errstate(all="ignore"):
        signal = frames["signal"].T - np.c_[offsets or [0.0]]
        signal *= np.c_[gains or [1.0]]
    names = [unquote(name) for name in _list(header, "ChannelNames", count)]
    source = Source(count, names or None, units=["uV"] * count if gains else None)
    events = _events(header, frames["states"], rate, hints.labels, notices)
    return Contents(source, rate, [Segment(signal, events)], notices=notices)


def _read_header(path: Path) -> tuple[str, np.dtype]:
    """The header, with a character for each byte, and the layout of one sample."""
    with path.open("rb") as file:
        fields = dict(re.findall(r"(\w+)= *(\S+)", file.readline(1000).decode("latin1")))
        sizes = [fields.get(name, "") for name in ("HeaderLen", "SourceCh", "StatevectorLen")]
        length, count, states = (int(n) if re.fullmatch("[0-9]{1,9}", n) else 0 for n in sizes)
        sample_type = _SAMPLE_TYPES.get(fields.get("DataFormat", "int16"))
        file.seek(0)
        header = file.read(min(length, _MOST_HEADER_BYTES)).decode("latin1")
    check_size(count, 0)
    # A header that ends anywhere else would shift every sample.
    whole = len(header) == length and header.endswith("\n")
    if not (whole and sample_type and count and 0 < states < 2**20):
        raise BCIError("Its BCI2000 header is damaged or cut short. Copy the file again.")
    return header, np.dtype([("signal", sample_type, (count,)), ("states", "u1", (states,))])


def _values(header: str, parameter: str) -> list[str]:
    """The words after `Section type Name=`, up to the comment."""
    match = re.search(rf"^\S+ \S+ {parameter}=(.*)", header, re.MULTILINE)
    return match[1].partition(" //")[0].split() if match else []


def _list(header: str, parameter: str, count: int) -> list[str]:
    """A value for each channel, or none. A list starts with its length, or with { its labels }."""
    size, *values = _values(header, parameter) or [""]
    if size == "{" and "}" in values:
        size, values = str(values.index("}")), values[values.index("}") + 1 :]
    enough = re.fullmatch("[0-9]{1,9}", size) and count <= int(size) <= len(values)
    return values[:count] if enough else []


def _numbers(values: list[str], units: dict[str, float]) -> list[float]:
    """Values such as 0.1muV as numbers. None at all if one is something else, such as `auto`."""
    try:
        parts = [(value.lower().rstrip("hzkmunv"), value.lower()) for value in values]
        return [float(number) * units[value.removeprefix(number)] for number, value in parts]
    except (ValueError, KeyError):
        return []


def _events(
    header: str, vectors: np.ndarray, rate: float, wanted: str | None, notices: list[str]
) -> list[Event]:
    """The events of the `wanted` state or else of the cues, from `vectors` (samples, bytes)."""
    places = {
        name: range(first := 8 * int(byte) + int(bit), first + int(bits))
        for name, bits, byte, bit in _STATE.findall(header)
    }
    places = {name: bits for name, bits in places.items() if bits.stop <= 8 * vectors.shape[1]}
    spelled = {name.casefold(): name for name in places}
    if wanted and wanted.casefold() not in spelled:
        raise BCIError(
            f"It has no state {wanted} for --labels, nor is that a file. "
            f"Its states are: {listing(places, 40)}."
        )
    for name in [spelled[wanted.casefold()]] if wanted else _CUE_STATES:
        values = np.zeros(len(vectors))
        for power, bit in enumerate(places.get(name, ())):
            values += (vectors[:, bit // 8] >> bit % 8 & 1) * 2.0**power
        if events := trigger_events(values, rate):
            notices.append(f"The events are those of its state {name}; --labels names another.")
            return events
    notices.append(
        f"There are no cues in {wanted or ' or '.join(_CUE_STATES)}. "
        f"--labels takes any of its states: {listing(places, 40)}."
    )
    return []
