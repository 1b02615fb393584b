"""Cutting recordings into the trials and the rest that a stand-in plays."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from online_bci.errors import BCIError
from online_bci.paradigms.frequencies import hertz_in
from online_bci.recordings.cues import frequencies_in
from online_bci.recordings.recording import Recording
from online_bci.recordings.trials import Events, find_trials
from online_bci.recordings.vocabulary import REST, usual_class
from online_bci.text import listing

SHORTEST = 1.0  # s; a shorter stretch would be mostly joins


class Attempt(NamedTuple):
    """One real trial from its cue on, and the pause that followed it: (channels, samples) each.

    `run` is the number of its recording.
    """

    task: np.ndarray
    recovery: np.ndarray
    run: int

    @property
    def whole(self) -> np.ndarray:
        """The trial with its pause."""
        return np.concatenate([self.task, self.recovery], axis=1)


@dataclass
class Material:
    """The `attempts` by class and those of `rest`, in the recorded order and SI units.

    `frequencies` has those of the classes that were looked at as flickering targets.
    """

    channels: list[str]
    kinds: list[str]
    rate: float
    attempts: dict[str, list[Attempt]] = field(default_factory=dict)
    rest: list[Attempt] = field(default_factory=list)
    frequencies: dict[str, float] = field(default_factory=dict)


def cut_material(
    recordings: Sequence[Recording], events: Events | None = None, rest: str | None = None
) -> Material:
    """No sample is in two pieces. `events` and `rest` are as for `find_trials`."""
    material = _common_channels(recordings)
    found = find_trials(recordings, events=events, rest=rest)
    rate, stated = material.rate, frequencies_in(recordings)
    for event, label in found.events.items():
        name = usual_class(event) or event
        if hertz := stated.get(name) or hertz_in(name) or hertz_in(label):
            material.frequencies[label] = hertz
    idle_until = {(s.recording, s.segment, round(s.start * rate)): s.stop for s in found.idle}
    for trial in found.trials:
        recording = recordings[trial.recording]
        rows = [recording.channels.index(name) for name in material.channels]
        first, end = max(0, round(trial.cue * rate)), round(trial.stop * rate)
        last = round(idle_until.get((trial.recording, trial.segment, end), trial.stop) * rate)
        if trial.label in material.frequencies:
            last = end  # the gaze may stay on the target until the next cue, so that is no pause
        piece = recording.segments[trial.segment].signal[rows, first:last]
        if not np.isfinite(piece).all() or end - first < SHORTEST * rate:
            continue
        piece = (piece - piece.mean(axis=1, keepdims=True)).astype(np.float32)
        kept = (
            material.rest if trial.label == REST else material.attempts.setdefault(trial.label, [])
        )
        kept.append(Attempt(piece[:, : end - first], piece[:, end - first :], trial.recording))
    if not material.rest:
        _rest_from_pauses(material)
    files = listing(recording.name for recording in recordings)
    if not material.attempts:
        raise BCIError(f"Every trial of {files} has missing samples. Give other recordings.")
    if not material.rest:
        raise BCIError(
            f"There is no rest in {files} to play between the trials. Name its event with --rest, "
            "or give recordings that have some. For imagery, pauses between the trials will do."
        )
    return material


def _common_channels(recordings: Sequence[Recording]) -> Material:
    first = recordings[0]
    kinds = dict(zip(first.channels, first.kinds, strict=True))
    for other in recordings[1:]:
        kinds = {name: kind for name, kind in kinds.items() if name in other.channels}
        if not kinds or abs(other.rate / first.rate - 1) > 1e-3:
            raise BCIError(
                f"{first.name} and {other.name} differ in their "
                f"{'rate' if kinds else 'channels'}. Give recordings from one amplifier."
            )
    return Material(list(kinds), list(kinds.values()), first.rate)


def _rest_from_pauses(material: Material) -> None:
    """Where no rest was cued, the pauses after the trials are all that there is."""
    for attempts in material.attempts.values():
        for index, (task, recovery, run) in enumerate(attempts):
            if recovery.shape[1] >= SHORTEST * material.rate:
                material.rest.append(Attempt(recovery, recovery[:, :0], run))
                attempts[index] = Attempt(task, recovery[:, :0], run)
