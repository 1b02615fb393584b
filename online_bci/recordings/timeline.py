"""When each trial of a continuous recording starts and ends, and when the user is idle."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from online_bci.recordings.recording import Event, Recording
from online_bci.recordings.vocabulary import GRAZ_CLASSES, REST, event_key, meaning, usual_class

REACTION = 0.5  # s from a cue until the brain follows it
USUAL_LENGTH = 4.0  # s of imagery, where nothing tells
_QUICKEST_TRIAL = 2.5  # s; the same cue again so soon is a repeat
_LONGEST_GAP = 60.0  # s; a longer wait is a pause


@dataclass
class Cue:
    """One trial, in seconds from the recording's start. `last` is its marker's last repeat."""

    label: str
    onset: float
    last: float
    end: float
    inferred: str = ""  # how the end was found, where the event had no length
    void: bool = False


def extents(recording: Recording) -> list[tuple[float, float]]:
    """When each segment starts and stops, in seconds from the recording's start."""
    spans, stop = [], 0.0
    for segment in recording.segments:
        start = max(segment.start, stop)
        stop = start + segment.signal.shape[1] / recording.rate
        spans.append((start, stop))
    return spans


def timeline(recording: Recording) -> list[Event]:
    """All events in order, timed from the recording's start."""
    events = [
        replace(event, onset=start + event.onset)
        for segment, (start, _) in zip(recording.segments, extents(recording), strict=True)
        for event in segment.events
    ]
    return sorted(events, key=lambda event: event.onset)


def find_cues(events: list[Event], labels: Mapping[str, str], window: float) -> list[Cue]:
    """The trials that the events named in `labels` start."""
    cues = _join_repeats(events, labels, window)
    onsets = [event.onset for event in events]
    for cue, following in zip(cues, [*cues[1:], None], strict=False):
        limit = following.onset if following else np.inf
        between = events[bisect_right(onsets, cue.last) : bisect_right(onsets, limit)]
        if cue.end == cue.last:
            _infer_end(cue, [e for e in between if e.name not in labels], following, window)
    for bad in (event for event in events if meaning(event.name) == "bad"):
        for cue in cues:
            cue.void |= bad.onset < cue.end and bad.onset + bad.duration > cue.onset
    return cues


def _join_repeats(events: list[Event], labels: Mapping[str, str], window: float) -> list[Cue]:
    marked = [event for event in events if event.name in labels]
    changes = [b.onset - a.onset for a, b in pairwise(marked) if labels[a.name] != labels[b.name]]
    soon = max(_QUICKEST_TRIAL, 0.6 * min(changes)) if len(changes) > 3 else _QUICKEST_TRIAL
    parts = Counter(meaning(event.name) for event in events if event.name not in labels)
    # Start and end markers enclose trials only if there are about as many as changes of class.
    enclosed = min(parts["start"], parts["end"]) > max(1, 0.8 * len(changes))
    cues: list[Cue] = []
    current: Cue | None = None  # the trial that a cancel would void
    running = False
    for event in events:
        label, part = labels.get(event.name), meaning(event.name)
        if label is not None:
            # Graz files give a cue the length of the arrow on the screen, not of the imagery.
            timed = event.duration >= window - 1e-6 and event_key(event.name) not in GRAZ_CLASSES
            end = event.onset + (event.duration if timed else 0)
            again = current and current.label == label and running
            if current and again and (enclosed or event.onset - current.last <= soon):
                if event.onset - current.last > 0.1:  # otherwise one cue, sent by two routes
                    current.last = event.onset
                current.end = max(end, current.end) if timed else max(current.end, current.last)
            else:
                current = Cue(label, event.onset, event.onset, end)
                cues.append(current)
            running = True
        elif current and part == "cancel":
            current.void = True
        if label is None and part and part != "bad" and current and event.onset > current.last:
            running = False
            current = None if part == "start" else current
    return cues


def _infer_end(cue: Cue, later: list[Event], following: Cue | None, window: float) -> None:
    # A marker that comes sooner than this only takes the cue off the screen.
    earliest = max(cue.onset + REACTION + window, cue.last)
    ends = [event for event in later if meaning(event.name) == "end"]
    ends = [event for event in ends if event.onset >= earliest or event.name == "end"]
    others = [event for event in later if event.onset >= earliest - REACTION]
    bounds = [event.onset for event in others if meaning(event.name) or usual_class(event.name)]
    limit = min([*bounds, following.onset if following else np.inf])
    rests = [event for event in others if meaning(event.name) == REST]
    closing = [event.onset for event in ends + rests if event.onset <= limit + 0.1]
    if following and following.label == REST and following.onset <= limit:
        closing.append(following.onset)
    if closing and min(closing) - cue.last <= _LONGEST_GAP:
        cue.end, cue.inferred = min(closing), "markers"
    else:
        length = min(USUAL_LENGTH, cue.last - cue.onset or np.inf, _QUICKEST_TRIAL)
        cue.end = min(limit, cue.last + (length if cue.last > cue.onset else USUAL_LENGTH))
        cue.inferred = "spacing"


def idle_times(
    events: list[Event], cues: list[Cue], labels: Mapping[str, str]
) -> list[tuple[float, float]]:
    """The times between one trial's end and the next cue, up to any sign of something else."""
    onsets = [event.onset for event in events]
    gaps = [
        (
            cue,
            following,
            events[bisect_right(onsets, cue.last) : bisect_right(onsets, following.onset)],
        )
        for cue, following in pairwise(cues)
    ]
    # A marker that comes in nearly every gap is routine. Any other may cue a class that is not used.
    seen = Counter(name for *_, between in gaps for name in {event.name for event in between})

    def busy(event: Event) -> bool:
        if event.name in labels:
            return False
        if part := meaning(event.name):
            return part in ("pause", "cancel", "bad")
        return bool(usual_class(event.name)) or seen[event.name] < 0.8 * len(gaps)

    times = []
    for cue, following, between in gaps:
        signs = [e.onset for e in between if busy(e) and e.onset >= cue.end - 0.1]
        stop = min([following.onset, *signs])
        if not cue.void and 0 < stop - cue.end <= _LONGEST_GAP:
            times.append((cue.end, stop))
    return times
