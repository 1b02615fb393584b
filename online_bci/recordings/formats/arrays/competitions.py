"""The layouts of the BCI competitions and of g.tec, restated under the usual names."""

from typing import Any

import numpy as np

from online_bci.recordings.formats.arrays.events import name_labels
from online_bci.recordings.formats.arrays.variables import Variables, numbers, texts
from online_bci.recordings.formats.contents import Hints

# Graz recordings by their number of channels: the EOG among them, and the seconds from a trial's
# start to its cue. The first two are also sets 2a and 2b of competition IV.
_GRAZ = {
    25: (3, 2.0),  # BNCI Horizon's 2014-001
    6: (3, 3.0),  # 2014-004
    15: (0, 3.0),  # 2014-002
    30: (0, 3.0),  # 2015-004
}
_REJECTIONS = ("artifact", "remove")  # the attributes that g.BSanalyze gives every file


def restate(variables: Variables, hints: Hints, notices: list[str]) -> Variables:
    """The variables with what their layout leaves unsaid, if it is a known one."""
    for layout in () if hints.signal else (_bnci_runs, _graz_events, _by_class):
        if restated := layout(variables, notices):
            return Variables(restated)
    variables.values |= _attributes(variables, notices)
    if variables.find("cnt") and variables.find("mrk.pos"):  # Berlin stores tenths of a microvolt
        counts = variables.values[key := variables.find("cnt") or ""]
        if np.asarray(counts).dtype.kind == "i":
            variables.values |= {key: counts * np.float32(0.1), "unit": "uV"}
    if np.shape(variables.get("x_train"))[:2] == (1152, 3):
        notices.append("It is read as set III of BCI Competition II: 128 Hz, with the cue at 3 s.")
        variables.values |= {
            "sfreq": 128,
            "tmin": -3,
            "ch_names": ["C3", "Cz", "C4"],
            "class_names": ["left", "right"],
        }
    return variables


def _attributes(variables: Variables, notices: list[str]) -> dict[str, Any]:
    """g.BSanalyze: `attribute` (attributes, trials) tells which of the names each trial has."""
    names, table = texts(variables.get("attribute_name")), numbers(variables.get("attribute"))
    if table is None or table.ndim != 2 or len(table) != len(names):
        return {}
    marks = dict(zip(names, table != 0, strict=True))
    rejected = np.zeros(table.shape[1], bool)
    for name in [name for name in marks if name.casefold() in _REJECTIONS]:
        rejected |= marks.pop(name)
    if rejected.any():
        notices.append(f"Trials left out, as it marks them for removal: {rejected.sum()}.")
    # What all trials have, such as the session, is no class.
    telling = {name: row for name, row in marks.items() if not row.all()} or marks
    labels = [
        "" if rejected[trial] else "/".join(name for name, row in telling.items() if row[trial])
        for trial in range(table.shape[1])
    ]
    return {"y": labels, "axes": "trials,samples,channels"}


def _graz_channels(count: int) -> dict[str, Any]:
    eyes, _ = _GRAZ.get(count, (0, 0))
    return {"ch_types": ["eeg"] * (count - eyes) + ["eog"] * eyes, "unit": "uV"}


def _bnci_runs(variables: Variables, notices: list[str]) -> dict[str, Any] | None:
    """BNCI Horizon: `data` is a list of runs, each with X, y, and the start of each trial."""
    fields: list[Any] = [variables.values.get(f"data.{name}") for name in ("X", "y", "trial", "fs")]
    fields = fields if isinstance(fields[0], list) else [[field] for field in fields]
    try:
        runs: list[Any] = [
            (numbers(x), y, at, float(fs)) for x, y, at, fs in zip(*fields, strict=True)
        ]
        signal = np.concatenate([run[0] for run in runs])
        (_, count), rate = signal.shape, runs[0][3]
    except (TypeError, ValueError):  # another layout, with some of the same names
        return None
    if not rate > 0 or any(
        np.size(y) != np.size(at) or numbers(at) is None for _, y, at, _ in runs
    ):
        return None
    _, delay = _GRAZ.get(count, (0, 0.0))
    classes = variables.values.get("data.classes", [])
    if isinstance(classes, list) and classes and not isinstance(classes[-1], str):
        classes = classes[-1]  # each run has its own copy
    names = texts(classes)
    labels, onsets, first = list[str](), list[float](), 0
    for samples, codes, starts, _ in runs:
        labels += ["boundary", *name_labels(texts(codes), names, first=1)]
        onsets += [first / rate, *((first + np.ravel(starts) - 1.0) / rate + delay)]
        first += len(samples)
    timing = (
        f"Going by its {count} channels, each cue comes {delay:g} s after its trial's start"
        if count in _GRAZ
        else "It does not tell when a trial's cue comes, so that is taken to be at its start"
    )
    notices.append(f"It is read as BNCI Horizon's runs. {timing}; --interval moves the windows.")
    restated = {"X": signal, "y": labels, "onset_seconds": onsets, "sfreq": rate}
    return restated | _graz_channels(count)


def _graz_events(variables: Variables, notices: list[str]) -> dict[str, Any] | None:
    """Sets 2a and 2b as BioSig loads them: `s`, with the type and position of each event."""
    signal = numbers(variables.get("s"))
    if signal is None or signal.shape[1:] not in ((25,), (6,)) or not variables.find("etyp"):
        return None
    notices.append("It is read as a Graz set of BCI Competition IV: 250 Hz, the last 3 being EOG.")
    return {"sfreq": 250} | variables.values | _graz_channels(signal.shape[1])


def _by_class(variables: Variables, notices: list[str]) -> dict[str, Any] | None:
    """Set 3 of competition IV: `training_data` has (trials, samples, channels) for each class."""
    groups = variables.values.get("training_data")
    if not isinstance(groups, list) or {np.ndim(group) for group in groups} != {3}:
        return None
    if len({np.shape(group)[1:] for group in groups}) > 1:
        return None
    # Validation goes by blocks of trials, each of which needs every class.
    order = sorted((n, code) for code, group in enumerate(groups) for n in range(len(group)))
    notices.append("Its trials are sorted by class, so their order in time is not known.")
    restated = variables.values | {
        "X": np.stack([groups[code][n] for n, code in order]),
        "y": [code + 1 for _, code in order],
        "axes": "trials,samples,channels",
    }
    del restated["training_data"]
    if groups[0].shape[1:] == (400, 10):
        notices.append("It is read as set 3 of BCI Competition IV: MEG at 400 Hz, from -0.4 s.")
        restated |= {"sfreq": 400, "tmin": -0.4, "ch_types": "mag"}
    return restated
