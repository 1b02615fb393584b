"""Made-up held-out decisions, whose true separation is known."""

import numpy as np

from online_bci.classifiers.rules import softmax
from online_bci.dsp.windows import Grid
from online_bci.recordings.trials import Trial, Trials
from online_bci.scoring.tally import Course
from online_bci.scoring.traces import Trace

CLASSES = ["left", "right", "rest"]


def course(seed, trials=40, apart=1.5, long_rest=0, restless=1.0, nudge=0.0):
    """Thoughts and pauses of 4 s, then `long_rest` seconds whose noise is `restless` times as
    slow. Either thought stands 2 spreads above rest, and `apart` above the other."""
    random = np.random.default_rng(seed)
    labels = [name for _ in range(trials) for name in (CLASSES[random.integers(2)], "rest")]
    lengths = [4.0] * len(labels) + [long_rest] * bool(long_rest)
    labels += ["rest"] * bool(long_rest)
    starts = np.cumsum([0, *lengths])
    times = np.arange(1, starts[-1] + 0.1, 0.5)
    means = {"left": [2, 2 - apart, 0], "right": [2 - apart, 2, 0], "rest": [0, 0, 0]}
    scores = np.array([means[labels[np.searchsorted(starts, t - 0.5) - 1]] for t in times], float)
    for rows, width in ((times <= 8 * trials, 3), (times > 8 * trials, round(3 * restless))):
        white = random.normal(size=(rows.sum() + width, 2))
        scores[rows, :2] += sum(white[k : k + rows.sum()] for k in range(width)) / width**0.5
    scores += nudge * np.random.default_rng(seed + 1).normal(size=scores.shape)
    cued = [
        Trial(0, 0, label, start, end, start + 0.5, end, index)
        for index, (label, start, end) in enumerate(zip(labels, starts, starts[1:], strict=False))
    ]
    trace = Trace(0, 0, times, softmax(scores), 1.0, 100.0)
    return Course([trace], Trials(CLASSES, cued), Grid(100, 1, 0.5))
