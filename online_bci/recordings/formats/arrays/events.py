"""The labels and events that are kept beside a signal in a NumPy or MATLAB file."""

from typing import Any

import numpy as np

from online_bci.errors import BCIError
from online_bci.recordings.events import runs, trigger_events
from online_bci.recordings.formats.arrays.variables import Variables, numbers, texts
from online_bci.recordings.recording import Event
from online_bci.recordings.vocabulary import UNKNOWN_CUE

LABELS = (
    "y_dec y labels label classlabel class_labels true_y true_labels y_true targets target y_train "
    "train_y train_labels trialinfo etyp event.typ event.type events marker markers trigger "
    "triggers stim classes class y_test"
)
_CLASSES = "class_names classes classname label_names target_names"
_ONSETS = "onset_seconds onsets onset pos epos event.latency trig trial positions cue_onsets t"
_DURATIONS = "duration_seconds durations duration edur event.dur"
_MATLAB_ONSETS = ("pos", "epos", "latency", "trig", "trial", "t")  # these count from 1


def class_names(variables: Variables) -> list[str]:
    """The file's names for its classes, in the order of their numbers."""
    value = variables.get(_CLASSES, lambda value: numbers(value) is None)
    names = [] if value is None else texts(value)
    return names if len(set(names)) == len(names) else []


def label_list(value: Any, count: int | None = None) -> list[str]:
    """A label for each trial from a list, MNE's events or a one-hot table. "" where it is NaN."""
    table = numbers(value)
    if table is not None and table.ndim == 2:
        table = table.T if count == table.shape[1] != len(table) else table
        if np.isin(table, (0, 1)).all() and (table.sum(axis=1) == 1).all():
            value = table.argmax(axis=1)
        else:
            value = table[:, -1 if _is_event_table(table) else 0]
    return ["" if label == "nan" else label for label in texts(value)]


def _is_event_table(table: np.ndarray) -> bool:
    """Whether each row has an onset first and a code last, as MNE's events do."""
    rising = table.shape[1:] in ((2,), (3,)) and (np.diff(table[:, 0].astype(float)) >= 0).all()
    return bool(rising and len(np.unique(table[:, 0])) > len(table) / 2)


def name_labels(labels: list[str], names: list[str], first: int | None = None) -> list[str]:
    """Numbered labels as names, where it is sure how they count: from 1, from 0, or -1 and 1."""
    present = set(labels) - {""}
    for codes in (range(1, len(names) + 1), range(len(names)), range(-1, 2, 2)):
        lookup = dict(zip(map(str, codes), names, strict=False))
        ends = {str(code) for code in (*codes[:1], *codes[-1:])}
        sure = codes.start == first or len(codes) == len(names) and ends <= present
        if sure and present <= set(lookup):
            return [lookup.get(label, "") for label in labels]
    return labels


def _named(labels: list[str], variables: Variables) -> list[str]:
    return name_labels(labels, class_names(variables))


def trial_labels(
    variables: Variables, signal: str, shape: tuple[int, ...], wanted: str | None
) -> list[str] | None:
    """The labels for the trials of the array `signal`, if the file has them."""

    def labels(value: Any) -> list[str]:
        found = (label_list(value, count) for count in shape)
        return next((labels for labels in found if len(labels) in shape), [])

    def fits(value: Any) -> bool:  # channel names are called labels too, but never repeat
        return len(set(labels(value))) < len(labels(value))

    # The labels of x_test are never those in y_train.
    other = "train" if "test" in signal.casefold() else "test"
    names = [
        name for name in LABELS.split() if other not in name and (other, name) != ("train", "y")
    ]
    key = variables.named(wanted, "--labels") if wanted else variables.find(" ".join(names), fits)
    if key and labels(variables.values[key]):
        return _named(labels(variables.values[key]), variables)
    if key := key or variables.find("y labels" * (other == "test"), lambda v: np.size(v) > 1):
        raise BCIError(
            f"{key} has {np.size(variables.values[key])} labels, which fits no axis of {signal} "
            f"{shape}. Name the labels with --labels. {variables.describe()}"
        )
    return None


def continuous_events(
    variables: Variables, samples: int, rate: float, wanted: str | None
) -> list[Event]:
    """Events from labels with onsets, from a table of both, or from a label for each sample."""
    keys = [variables.named(wanted, "--labels")] if wanted else map(variables.find, LABELS.split())
    for key in filter(None, keys):
        value = variables.values[key]
        table, labels = numbers(value), label_list(value)
        if len(labels) == samples:
            names, codes = np.unique(_named(labels, variables), return_inverse=True)
            if table is not None and table.ndim == 1 and not class_names(variables):
                is_label = not any(word in key.casefold() for word in ("trig", "stim", "mark"))
                return trigger_events(table.astype(float), rate, labels=is_label)
            return [
                Event(str(names[codes[start]]), start / rate, length / rate * (length > 1))
                for start, length in zip(*map(np.ndarray.tolist, runs(codes)), strict=True)
                if names[codes[start]]
            ]
        if table is not None and _is_event_table(table):
            onsets = _seconds(table[:, 0], key, samples, rate)
            return list(map(Event, _named(texts(table[:, -1]), variables), onsets.tolist()))
        if events := _with_onsets(variables, _named(labels, variables), samples, rate):
            return events
    if wanted:
        raise BCIError(f"The labels in {wanted} come with no onsets. {variables.describe()}")
    return []


def _with_onsets(variables: Variables, labels: list[str], samples: int, rate: float) -> list[Event]:
    def fits(value: Any) -> bool:
        array: Any = numbers(value)
        return array.size == len(labels) and np.isfinite(array).all()

    if not (key := variables.find(_ONSETS, fits)):
        return []
    stored = np.ravel(variables.values[key]).astype(float)
    onsets = _seconds(stored, key, samples, rate)
    durations = variables.get(_DURATIONS, fits)
    durations = np.zeros(len(labels)) if durations is None else np.ravel(durations)
    durations = durations / (1 if np.array_equal(onsets, stored) else rate)
    names = [label or UNKNOWN_CUE for label in labels]
    return list(map(Event, names, onsets.tolist(), durations.tolist()))


def _seconds(onsets: np.ndarray, key: str, samples: int, rate: float) -> np.ndarray:
    """Onsets in seconds. As samples, those that are seconds would all lie in the first moments."""
    if "seconds" in key or onsets.max() <= samples / rate:
        return onsets.astype(float)
    return (onsets - (key.casefold().rpartition(".")[2] in _MATLAB_ONSETS)) / rate
