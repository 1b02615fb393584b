"""What a recording holds, and what to try with it."""

from collections import Counter
from typing import Any

from online_bci.channels.quality import quality_of_stretches
from online_bci.errors import BCIError
from online_bci.recordings.recording import Recording
from online_bci.recordings.timeline import extents
from online_bci.recordings.trials import count_events, find_trials
from online_bci.recordings.vocabulary import likely_options
from online_bci.text import listing

_LOWEST_RATE = 64.0  # Hz; below it the beta band is cut


def summarise(recording: Recording) -> dict[str, Any]:
    """What `inspect` shows. `options` are those to calibrate with; None where nothing would do."""
    signals = [segment.signal for segment in recording.segments]
    marks = quality_of_stretches(signals, recording.rate, recording.kinds)
    kinds = dict(zip(recording.channels, recording.kinds, strict=True))
    counts = count_events(recording)
    notices = recording.notices + _oddities(recording)
    try:
        found = find_trials([recording])
        trials = Counter(trial.label for trial in found.trials)
        notices += [notice.removeprefix(f"{recording.name}: ") for notice in found.notices]
        options: list[str] | None = []
    except BCIError:
        trials, options = Counter(), likely_options(counts)
    return {
        "rate": recording.rate,
        "seconds": recording.seconds,
        "epoched": recording.epoched,
        "segments": len(recording.segments),
        "channels": [name for name, kind in kinds.items() if kind != "eog"],
        "kinds": kinds,
        "quality": dict(zip(recording.channels, marks, strict=True)),
        "left_out": recording.left_out,
        "events": dict(sorted(counts.items())),
        "trials": dict(trials),
        "notices": notices,
        "options": options,
    }


def _oddities(recording: Recording) -> list[str]:
    notices = []
    if not recording.named:
        notices.append(
            "The channels are only numbered, so they are matched by position and get no scalp map. "
            "--channels names them, in order."
        )
    if not recording.epoched and len(spans := extents(recording)) > 1:
        times = listing((f"{stop:.1f} s" for _, stop in spans[:-1]), 5)
        notices.append(f"The signal breaks off at {times}. No window spans a break.")
    if recording.rate < _LOWEST_RATE:
        notices.append(f"{recording.rate:g} Hz is very low for EEG. If it is wrong, give --rate.")
    return notices
