import numpy as np
import pytest

from online_bci.recordings.trials import Trial
from online_bci.report.curves import time_course, trade_off
from online_bci.scoring.tally import Tally
from online_bci.scoring.traces import Trace

CLASSES = ["left", "right"]


def trace(segment, times, left):
    return Trace(0, segment, times, np.column_stack([left, 1 - left]), 1.0, 100.0)


def trial(segment):
    return Trial(0, segment, "left", cue=5, end=9, start=5.5, stop=9, group=segment)


def test_accuracy_rises_when_the_decisions_do_and_rejections_are_guesses():
    times = np.arange(1, 12, 0.5)
    left = np.select([times == 8, times >= 7], [np.nan, 0.9], 0.1)
    traces = [trace(segment, times, left) for segment in range(10)]
    course = time_course(traces, [trial(segment) for segment in range(10)], CLASSES, 0.5)
    at = dict(zip(course.times, course.accuracy, strict=True))
    assert [at[time] for time in (-1, 1.5, 2, 3, 5)] == [0, 0, 1, 0.5, 1]
    assert course.interval[:, -1] == pytest.approx([0.7225, 1], abs=1e-4)  # Wilson, 10 of 10


def test_another_folds_decisions_are_not_counted():
    before, own = np.arange(1, 6, 0.5), np.arange(6, 12, 0.5)
    traces = [trace(0, times, np.full(len(times), 0.9)) for times in (before, own)]
    assert time_course(traces, [trial(0)], CLASSES, 0.5).times[0] == 1


def test_tallies_become_rates():
    tallies = [Tally(10, [1.0] * 8, 2, 3, 90), Tally(10, [1.0] * 4, 0, 0, 90)]
    trade = trade_off(np.array([0.6, 0.8]), tallies)
    assert np.array([trade.hits, trade.wrong, trade.false]).tolist() == [
        [0.8, 0.4],
        [0.2, 0],
        [2, 0],
    ]
    assert trade.at(0.7, trade.hits) == pytest.approx(0.6)
    assert trade_off(np.array([0.6]), [Tally(10, rest_seconds=3)]).false is None
