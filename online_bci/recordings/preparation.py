"""Bringing recordings to the same channels, unit and rate: each other's, or a model's."""

import hashlib
import logging
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from online_bci.channels.names import channel_key
from online_bci.channels.quality import UNUSABLE, channel_quality, sample_reading
from online_bci.channels.scale import unit_factors
from online_bci.channels.sources import NOT_PICKED, Source, locate_channels
from online_bci.dsp.meter import BRAIN
from online_bci.dsp.resampling import resample
from online_bci.errors import BCIError
from online_bci.recordings.long_signals import MAX_DOUBLES, picked_rows
from online_bci.recordings.reading import log_notices, read_recording
from online_bci.recordings.recording import Recording
from online_bci.text import listing

logger = logging.getLogger(__name__)

_SAME_RATE = 0.01  # rates this close count as one, as no amplifier's clock is exact


@dataclass
class Prepared:
    """Recordings with the same usable channels. `quality` marks each channel of the `montage`, and
    `left_out` gives the reason for every channel of the sources that isn't used."""

    recordings: list[Recording]
    rate: float
    montage: list[str]
    quality: dict[str, str]
    left_out: dict[str, str]


def read_all(sources: Any, **options: Any) -> list[Recording]:
    """Read one or several recordings, paths or MNE objects, and log what is odd about them."""
    sources = sources if isinstance(sources, list | tuple) else [sources]
    recordings: list[Recording] = []
    for source in sources:
        recordings.append(recording := read_recording(source, **options))
        if recording is not source and _is_much(recordings):
            for part in recording.segments:
                part.signal = part.signal.astype(np.float32, copy=False)
    log_notices(recordings)
    if not recordings:
        raise BCIError("There is no recording. Give at least one file.")
    return recordings


def _is_much(recordings: Sequence[Recording]) -> bool:
    values = (math.prod(part.signal.shape) for each in recordings for part in each.segments)
    return sum(values) > MAX_DOUBLES


def prepare(recordings: Sequence[Recording], keep_eyes: bool) -> Prepared:
    """Make recordings alike, at the lowest of their rates, and leave out the faulty channels.

    A channel's fault is told from its signal alone, with no look at the labels.
    """
    first = recordings[0]
    rate = round(min(recording.rate for recording in recordings), 3)
    absent = {name: why for r in recordings for name, why in r.left_out.items()}
    wanted = [
        name
        for name, kind in zip(first.channels, first.kinds, strict=True)
        if name not in absent and (keep_eyes or kind != "eog")
    ]
    copy = not _is_much(recordings)
    recordings = [with_channels(r, wanted, first.channels, copy) for r in recordings]

    quality = dict.fromkeys(wanted, "good")
    for recording in recordings:
        signals = [segment.signal for segment in recording.segments]
        marks = channel_quality(signals, recording.rate, recording.kinds)
        for name, mark in zip(wanted, marks, strict=True):
            if mark != "good" and quality[name] not in UNUSABLE:
                quality[name] = mark
    faulty = {name: mark for name, mark in quality.items() if mark in UNUSABLE}
    left_out = absent | faulty
    usable = [name for name in wanted if name not in faulty]
    reasons = {f"{name} ({why})": why for name, why in left_out.items()}
    if all(first.kinds[first.channels.index(name)] == "eog" for name in usable):
        raise BCIError(
            f"No channel is usable: {listing(reasons)}. Check the electrodes, and record again."
        )
    # The channels that the user didn't pick would crowd a faulty one out of the list.
    if unasked := [reason for reason, why in reasons.items() if why != NOT_PICKED]:
        logger.info(f"Channels left out: {listing(unasked)}.")

    recordings = [at_rate(with_channels(r, usable, wanted, copy), rate) for r in recordings]
    _check_distinct(recordings)
    return Prepared(_in_one_unit(recordings), rate, first.channels, quality, left_out)


def with_channels(
    recording: Recording, wanted: list[str], montage: list[str], copy: bool = True
) -> Recording:
    """The recording with just the `wanted` channels, in their order and spelling.

    Without `copy`, its signals are only for reading slices from.
    """
    if recording.channels == wanted:
        return recording
    source = Source(len(recording.channels), recording.channels, recording.kinds)
    try:
        rows, notices = locate_channels(source, wanted, montage)
    except BCIError as error:
        own = {channel_key(name): why for name, why in recording.left_out.items()}
        aside = [
            f"{name} ({own[channel_key(name)]})" for name in wanted if channel_key(name) in own
        ]
        hint = f" The file has {listing(aside)}, which --channels brings back in." if aside else ""
        raise BCIError(f"{recording.name}: {error}{hint}") from None
    for notice in notices:
        logger.info(f"{recording.name}: {notice}")
    names = dict(zip((recording.channels[row] for row in rows), wanted, strict=True))
    return replace(
        recording,
        channels=wanted,
        kinds=[recording.kinds[row] for row in rows],
        segments=[
            replace(part, signal=part.signal[rows] if copy else picked_rows(part.signal, rows))
            for part in recording.segments
        ],
        positions={names[name]: at for name, at in recording.positions.items() if name in names},
    )


def at_rate(recording: Recording, rate: float) -> Recording:
    """The recording within 1% of `rate`. Its own `rate` stays true, so its cues don't drift."""
    if abs(recording.rate / rate - 1) <= _SAME_RATE:
        return recording
    ratio = Fraction(rate / recording.rate).limit_denominator(4000)
    logger.info(f"{recording.name} is resampled from {recording.rate:g} Hz to {rate:g} Hz.")
    segments = [
        replace(part, signal=resample(np.asarray(part.signal), ratio))
        for part in recording.segments
    ]
    return replace(recording, rate=recording.rate * float(ratio), segments=segments)


def _in_one_unit(recordings: list[Recording]) -> list[Recording]:
    if len(recordings) == 1:
        return recordings
    amplitudes = []
    for recording in recordings:
        reading = sample_reading([part.signal for part in recording.segments], recording.rate)
        assert reading is not None  # its channels would all be marked as missing
        amplitudes.append(np.median(np.nan_to_num(reading.levels[:, BRAIN]), axis=0))
    aligned = []
    for recording, amplitude in zip(recordings, amplitudes, strict=True):
        factors = unit_factors(amplitude, amplitudes[0], recordings[0].kinds)[:, None]
        if (factors != 1).any():
            logger.info(f"{recording.name} is scaled to the unit of {recordings[0].name}.")
            segments = [replace(part, signal=part.signal * factors) for part in recording.segments]
            recording = replace(recording, segments=segments)
        aligned.append(recording)
    return aligned


def fingerprint(recording: Recording) -> str:
    """A digest of the first channel's ups and downs, which no change of unit or offset alters."""
    signal = np.concatenate([part.signal[0] for part in recording.segments[:10]])
    return hashlib.sha256(np.packbits(signal[1:] > signal[:-1]).tobytes()).hexdigest()[:16]


def _check_distinct(recordings: Sequence[Recording]) -> None:
    """A run given twice would be on both sides of the validation."""
    seen: dict[str, int] = {}
    for index, recording in enumerate(recordings):
        if (first := seen.setdefault(fingerprint(recording), index)) != index:
            raise BCIError(
                f"{recording.name} holds the same signal as {recordings[first].name}, so the model "
                "would be scored on what it was trained on. Give each run once."
            )
