"""Taking a plain array of trials, as the scikit-learn estimators get it."""

from collections.abc import Sequence

import numpy as np

from online_bci.dsp.windows import Grid
from online_bci.errors import BCIError
from online_bci.recordings.reading import check_options
from online_bci.recordings.recording import Recording, Segment
from online_bci.recordings.timeline import REACTION
from online_bci.recordings.trials import Trial, Trials
from online_bci.training.calibration import check_grid, check_trials
from online_bci.training.examples import Examples, cut_examples
from online_bci.training.recipe import Recipe


def as_trials(array: np.ndarray, grid: Grid) -> np.ndarray:
    """The array as (trials, channels, samples), each trial at least a window long."""
    try:
        trials = np.asarray(array, dtype=float)
    except (TypeError, ValueError) as error:
        raise BCIError(
            "X must be numbers of the shape (trials, channels, samples). Cut all trials to one "
            "length, and take MNE's epochs with `get_data()`."
        ) from error
    if trials.ndim != 3 or not len(trials):
        raise BCIError(f"X must be (trials, channels, samples), and its shape is {trials.shape}.")
    if trials.shape[2] < grid.length:
        raise BCIError(
            f"A trial has {trials.shape[2]} samples, and a window of {grid.window:g} s needs "
            f"{grid.length}. Check `rate`, or give a shorter `window`."
        )
    return trials


def first_scored(samples: int, grid: Grid) -> int:
    """The index of a trial's first window after the time to react; 0 where it has no such one."""
    starts = grid.ends(samples) - grid.length
    return int(np.argmax(starts >= REACTION * grid.rate - 0.75))


def array_examples(
    array: np.ndarray,
    labels: np.ndarray,
    recipe: Recipe,
    rate: float | None,
    channels: Sequence[str] | None,
) -> Examples:
    """The windows of (trials, channels, samples), whose class indices are `labels` (trials,)."""
    if rate is None:
        raise BCIError("An array doesn't tell its sampling rate. Give it in Hz, as in rate=250.")
    check_options(rate, channels=channels)
    grid = Grid(float(rate), recipe.window, recipe.overlap)
    check_grid(grid)
    signals = as_trials(array, grid)
    count, rows, samples = signals.shape
    names = [f"Ch{row + 1}" for row in range(rows)] if channels is None else list(channels)
    if (len(labels), len(names)) != (count, rows):
        raise BCIError(
            f"X has {count} trials of {rows} channels, but there are {len(labels)} labels and "
            f"{len(names)} channel names."
        )
    classes = [f"class {index}" for index in range(labels.max() + 1)]
    start, end = (grid.end(first_scored(samples, grid)) - grid.length) / rate, samples / rate
    trials = Trials(
        classes,
        [Trial(0, i, classes[label], 0, end, start, end, i) for i, label in enumerate(labels)],
    )
    check_trials(trials)
    segments = [Segment(signal) for signal in signals]
    recording = Recording("X", rate, names, ["eeg"] * rows, segments, epoched=True)
    return cut_examples([recording], trials, recipe, grid)
