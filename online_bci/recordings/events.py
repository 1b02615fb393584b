"""Events from trigger channels and label columns, and events on a recording with breaks."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from online_bci.recordings.recording import Event, Segment

LONGEST_PULSE = 0.5  # s; a value that is held for longer is a label with a length


def event_name(value: object) -> str:
    """One spelling for a code, be it stored as 769, 769.0 or "769.000"."""
    if isinstance(value, bytes):
        value = value.decode(errors="replace")
    if isinstance(value, float | np.floating):
        return f"{value:.0f}" if float(value).is_integer() else f"{value:.6g}"
    name = str(value).strip(" \t\r\n\x00")
    return whole[1] if (whole := re.fullmatch(r"(-?\d+)[.,]0*", name)) else name


def runs(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first index and the length of each run of equal values."""
    starts = np.flatnonzero(np.r_[True, values[1:] != values[:-1]][: len(values)])
    return starts, np.diff(np.r_[starts, len(values)])


def trigger_events(values: np.ndarray, rate: float, *, labels: bool = False) -> list[Event]:
    """The events of a trigger channel (samples,): each step to a value other than the idle one.

    Where `labels` is set and every sample is labelled, 0 is a label like any other.
    """
    empty = ~np.isfinite(values)
    values = np.where(empty, -np.inf, values)
    starts, lengths = runs(values)
    levels = values[starts]
    if len(np.unique(levels)) > 1000 or len(starts) < 2:  # an analogue input, or an unused one
        return []
    held = lengths > LONGEST_PULSE * rate
    usual = levels[np.argmax(lengths)]
    if empty.any() and not (usual == 0 and not held[levels != 0].any()):
        idle = -np.inf
    elif not held[levels != usual].any():
        idle = usual
    else:
        idle = -np.inf if labels else -1 if -1 in levels and 0 not in levels else 0
    return [
        Event(event_name(level), start / rate, length / rate if long else 0.0)
        for level, start, length, long in zip(
            levels, starts.tolist(), lengths.tolist(), held, strict=True
        )
        if level not in (idle, -np.inf)
    ]


def share_out(events: Iterable[Event], segments: Sequence[Segment]) -> None:
    """Give events, timed from the recording's start, to the segments that they fall in.

    One that falls in a break goes to the segment before it, past that segment's last sample.
    """
    starts = np.array([segment.start for segment in segments])
    for event in sorted(events, key=lambda event: event.onset):
        segment = segments[max(0, int(np.searchsorted(starts, event.onset + 1e-9)) - 1)]
        segment.events.append(replace(event, onset=event.onset - segment.start))
