"""Simulated runs for the report's tests, and artifacts to plant in them."""

import numpy as np

from online_bci.recordings.trials import find_trials
from online_bci.scoring.epochs import Epochs
from online_bci.training.calibration import run_calibration
from online_bci.training.recipe import load_recipe


def calibrated(*recordings, **options):
    return run_calibration(recordings, load_recipe("auto"), jobs=1, **options)


def epochs_of(*recordings, **options):
    return Epochs(recordings, find_trials(recordings, **options))


def plant(recording, labels, microvolts, wave):
    """Add `wave(samples)` to those classes' trials, at each channel's size in `microvolts`."""
    signal = recording.segments[0].signal
    for trial in find_trials([recording]).trials:
        if trial.label in labels:
            first, last = (round(time * recording.rate) for time in (trial.cue + 0.2, trial.end))
            added = wave(last - first)
            for channel, size in microvolts.items():
                signal[recording.channels.index(channel), first:last] += 1e-6 * size * added
    return recording


def glance(recording, *labels):
    """The eyes turn to one side."""
    return plant(recording, labels, {"Fp1": 12, "Fp2": -12}, np.ones)


def tension(recording, *labels):
    """The jaw tightens a little."""
    return plant(recording, labels, {"C5": 2.5, "FC3": 1}, np.random.default_rng(0).standard_normal)
