"""Turning the events of recordings into labelled trials."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from online_bci.errors import BCIError
from online_bci.limits import MAX_CLASSES
from online_bci.model.classes import REST
from online_bci.recordings import vocabulary
from online_bci.recordings.guessing import likely_classes
from online_bci.recordings.recording import Recording
from online_bci.recordings.routine import read_routine
from online_bci.recordings.timeline import (
    REACTION,
    Cue,
    drop_strays,
    extents,
    find_cues,
    idle_times,
    timeline,
)
from online_bci.recordings.vocabulary import OWN_CUE, describe, find_events
from online_bci.text import listing

Events = Mapping[str, str] | Sequence[str] | Sequence[Mapping[str, str] | Sequence[str] | None]
Interval = tuple[float, float]
_ROUNDING = 1e-6  # s
_EVERYDAY_REST = {REST: REST}  # such a run has no cue, so it is known by the runs beside it


@dataclass(frozen=True)
class Trial:
    """One cue. Times are in seconds from its segment's first sample.

    Windows that lie wholly in `start`..`stop` belong to it. `group` rises with time over all
    recordings. Markers that are repeated inside one real trial make one Trial.
    """

    recording: int
    segment: int
    label: str
    cue: float
    end: float
    start: float
    stop: float
    group: int


@dataclass(frozen=True)
class Span:
    """A stretch of one segment, in seconds from its first sample."""

    recording: int
    segment: int
    start: float
    stop: float


@dataclass
class Trials:
    """`idle` is the time between trials. `events` maps event to class where all files agree."""

    classes: list[str]
    trials: list[Trial] = field(default_factory=list)
    idle: list[Span] = field(default_factory=list)
    events: dict[str, str] = field(default_factory=dict)
    rest: str | None = None
    ignored: dict[str, int] = field(default_factory=dict)  # events that might have been cues
    notices: list[str] = field(default_factory=list)


def count_events(recording: Recording) -> Counter[str]:
    """How often each event occurs."""
    return Counter(event.name for segment in recording.segments for event in segment.events)


def find_trials(
    recordings: Sequence[Recording],
    *,
    events: Events | None = None,
    rest: str | None = None,
    interval: Interval | None = None,
    window: float = 1.0,
    classes: Sequence[str] | None = None,
) -> Trials:
    """Find the trials of recordings.

    `events` maps event to class, or lists events, or holds one of these for each recording. Trials
    of the event `rest` get the class "rest". With a model's `classes`, any subset may be present.
    """
    if interval is not None and np.shape(interval) != (2,):
        raise BCIError("The interval must be two numbers, its start and end, such as (0.5, 4).")
    interval = None if interval is None else (float(interval[0]), float(interval[1]))
    if interval and not window - _ROUNDING <= interval[1] - interval[0] < np.inf:
        raise BCIError(
            f"--interval {interval[0]:g} {interval[1]:g} does not hold a window of {window:g} s. "
            "Give its start and its end in seconds after the event, such as --interval 0.5 4."
        )
    mappings = _choose(recordings, events, rest, classes)
    labels = [*(classes or []), *(label for mapping in mappings for label in mapping.values())]
    found = Trials(sorted(dict.fromkeys(labels), key=lambda label: label == REST))
    _check_classes(found.classes)
    for index, (recording, mapping) in enumerate(zip(recordings, mappings, strict=True)):
        add = _add_epochs if recording.epoched else _add_run
        add(found, index, recording, mapping, interval, window)
    if not found.trials:
        raise BCIError(
            f"No trial holds a whole window of {window:g} s. {' '.join(found.notices)} "
            "Check --interval and --window."
        )
    found.ignored = {
        name: count
        for recording, mapping in zip(recordings, mappings, strict=True)
        for name, count in count_events(recording).items()
        if name not in mapping and not vocabulary.meaning(name)
    }
    for event, label in {pair: None for mapping in mappings for pair in mapping.items()}:
        if label == REST:
            found.rest = event
            if rest is None and event.lower() == "none":
                found.notices.append(f"The trials of {event} are taken as rest.")
        elif all(mapping.get(event, label) == label for mapping in mappings):
            found.events[event] = label
    return found


def _choose(
    recordings: Sequence[Recording], events: Any, rest: str | None, classes: Sequence[str] | None
) -> list[dict[str, str]]:
    """For each recording, event to class."""
    events = [events] if isinstance(events, str) else events
    each = events and not isinstance(events, Mapping) and not all(map(np.isscalar, events))
    if each and len(events) != len(recordings):
        raise BCIError(f"There are {len(events)} event lists for {len(recordings)} recordings.")
    counts = list(map(count_events, recordings))
    total = sum(counts, Counter[str]())
    mappings = []
    for index, (recording, names) in enumerate(zip(recordings, counts, strict=True)):
        given = events[index] if each else events
        scope = names if each else total
        asked = vocabulary.asked_classes(given, list(scope)) if given else {}
        absent = [event for event in asked if not find_events(event, scope)]
        if each and rest is not None and find_events(str(rest), names) == list(names):
            absent = []  # a run of rest alone
        if rest is not None and str(rest) in asked and asked[str(rest)] != REST:
            raise BCIError(f"The event {rest} is given as a class and as --rest. Choose one.")
        absent += [str(rest)] if rest is not None and not find_events(str(rest), total) else []
        if absent and classes is None:
            raise BCIError(
                f"There is no event {listing(absent)} in "
                f"{recording.name if each else listing(r.name for r in recordings)}. "
                f"The events are: {describe(scope)}. Choose from these with --events and --rest."
            )
        mapping = _mapping(recording, list(names), asked, rest, classes)
        if not mapping and rest is None and REST in names and any(map(OWN_CUE.fullmatch, total)):
            mapping = _EVERYDAY_REST
        mappings.append(mapping)
    wanting = [r for r, mapping in zip(recordings, mappings, strict=True) if not mapping]
    cued = any(label != REST for mapping in mappings for label in mapping.values())
    if classes is None and not cued or len(wanting) == len(recordings):
        raise BCIError(_no_classes(recordings, total, classes))
    return mappings


def _mapping(
    recording: Recording,
    names: list[str],
    asked: dict[str, str],
    rest: str | None,
    classes: Sequence[str] | None,
) -> dict[str, str]:
    mapping = {name: label for event, label in asked.items() for name in find_events(event, names)}
    mapping |= {event: label for event, label in asked.items() if event in names}
    if classes is not None:
        if strange := [label for label in mapping.values() if label not in (*classes, REST)]:
            raise BCIError(
                f"The model has no class {listing(dict.fromkeys(strange))}. Its classes are "
                f"{listing(classes)}: map events to these, as in --events T1={classes[0]}."
            )
        mapping = {name: c for c in classes for name in find_events(c, names)} | mapping
    elif not asked:
        mapping = vocabulary.obvious_classes(names, recording.epoched)
    obvious = mapping and not asked and classes is None
    if rest is None and (any(map(OWN_CUE.fullmatch, names)) or obvious and REST in names):
        rest = REST
    elif rest is None and (obvious or classes):  # no class may have this name
        rest = next((name for name in names if recording.epoched and name.lower() == "none"), None)
    if rest is not None:
        mapping |= dict.fromkeys(find_events(str(rest), names), REST)
    return mapping


def _no_classes(
    recordings: Sequence[Recording], counts: Counter[str], classes: Sequence[str] | None
) -> str:
    files = listing(recording.name for recording in recordings)
    if not counts:
        return (
            f"There are no events in {files}, so nothing tells the classes apart. Record the cues "
            "too or, if they are in a column, stream or file of their own, name it with --labels. "
            "If each file is one trial, give --class-from folder or --class-from name."
        )
    if vocabulary.UNKNOWN_CUE in counts:
        return f"The cues of {files} hide their class. Give the file of true labels with --labels."
    likely = likely_classes(recordings)[0] or ["A", "B"]
    pairs = zip(likely, classes or ("left", "right"), strict=False)
    return (
        f"It is not clear which events of {files} are the classes. The events are: "
        f"{describe(counts)}. Name them, as in --events {','.join(map('='.join, pairs))}."
    )


def _check_classes(classes: list[str]) -> None:
    if any(label.casefold() == "none" for label in classes):
        raise BCIError(
            'A class can\'t be named "none", which stands for no decision. '
            "Rename it, as in --events none=other, or give it as --rest."
        )
    if len(classes) > MAX_CLASSES:
        raise BCIError(
            f"There are {len(classes)} classes; the limit is {MAX_CLASSES}. Choose with --events."
        )


def _add_epochs(
    found: Trials,
    index: int,
    recording: Recording,
    mapping: dict[str, str],
    interval: Interval | None,
    window: float,
) -> None:
    short = 0
    for number, segment in enumerate(recording.segments):
        length = segment.signal.shape[1] / recording.rate
        for event in [event for event in segment.events if event.name in mapping][:1]:
            start, stop = max(event.onset + REACTION, 0), length
            if interval:
                start, stop = np.clip(np.add(interval, event.onset), 0, length).tolist()
            elif stop - start < window - _ROUNDING:
                start = 0.0
            if stop - start < window - 0.5 / recording.rate:
                short += 1
                continue
            place = (event.onset, length, start, stop, len(found.trials))
            found.trials.append(Trial(index, number, mapping[event.name], *place))
    if short:
        found.notices.append(f"{recording.name}: {short} epochs are too short for a window.")


def _add_run(
    found: Trials,
    index: int,
    recording: Recording,
    mapping: dict[str, str],
    interval: Interval | None,
    window: float,
) -> None:
    every, spans = timeline(recording), np.array(extents(recording))
    events = drop_strays(every, mapping)
    events, notices = read_routine(events, mapping, window)
    cues = find_cues(events, mapping, window)
    lost: Counter[str] = Counter()
    for cue, limit in zip(cues, [*(cue.onset for cue in cues[1:]), np.inf], strict=False):
        start, stop = _bounds(cue, limit, interval, window)
        parts = np.clip(spans, start, max(start, stop))
        number = int(np.argmax(np.diff(parts)))
        if cue.void:
            lost["cancelled or marked as bad"] += 1
        elif np.diff(parts[number])[0] < window - _ROUNDING:
            lost["without a whole window of signal"] += 1
        else:
            times = np.array([cue.onset, cue.end, *parts[number]]) - spans[number, 0]
            onset, end, start, stop = times.tolist()
            trial = Trial(index, number, cue.label, onset, end, start, stop, len(found.trials))
            found.trials.append(trial)
    for start, stop in idle_times(events, cues, mapping):
        parts = np.clip(spans, start, stop) - spans[:, :1]
        for number in np.flatnonzero(np.diff(parts) > 0.1).tolist():
            found.idle.append(Span(index, number, *parts[number].tolist()))
    notices += [f"Trials left out, {reason}: {count}." for reason, count in lost.items()]
    if strays := len(every) - len(events):
        notices.append(f"Markers ignored, as they fall inside another class's trial: {strays}.")
    own = any(map(OWN_CUE.fullmatch, mapping)) or mapping == _EVERYDAY_REST
    notices += _choices(cues, window, told=bool(interval) or own)
    found.notices += [f"{recording.name}: {notice}" for notice in notices]


def _bounds(cue: Cue, limit: float, interval: Interval | None, window: float) -> Interval:
    """Where a trial's windows lie. They never reach the next trial, which starts at `limit`."""
    if interval is None:
        late = cue.end - cue.onset >= REACTION + window - _ROUNDING
        return cue.onset + REACTION * late, min(cue.end, limit)
    stop = min(cue.last + interval[1], cue.end if cue.last > cue.onset else np.inf, limit)
    cue.end = stop if cue.inferred == "spacing" else max(cue.end, stop)
    return cue.onset + interval[0], stop


def _choices(cues: list[Cue], window: float, told: bool) -> list[str]:
    """Say what was inferred."""
    notices = [] if cues else ["It has none of the events, so it gives no trial."]
    if repeated := sum(cue.last > cue.onset for cue in cues):
        notices.append(f"Markers repeat inside {repeated} trials; each of these counts once.")
    if not told and cues and all(cue.end - cue.onset < REACTION + window for cue in cues):
        notices.append("The events are short, so each is used whole. --interval overrides that.")
    inferred = [cue for cue in cues if cue.inferred]
    if inferred and not told:
        length = np.median([cue.end - cue.onset for cue in inferred])
        basis = Counter(cue.inferred for cue in inferred).most_common(1)[0][0]
        notices.append(
            f"The cues have no length. Going by the {basis}, "
            f"trials end about {length:.1f} s after the cue. --interval overrides that."
        )
    return notices
