"""Setting the evidence threshold from held-out rest and a budget of false commands."""

from collections.abc import Sequence

import numpy as np
from msgspec.structs import replace
from scipy.special import expit, logit

from online_bci.model.model import Trigger
from online_bci.scoring.tally import Course, Tally

LEAST_REST = 15.0  # s; less says nothing about a rate a minute
_WITHOUT_REST = 0.85  # the lowest threshold then
# The share of held-out trials that may get a wrong command, at a budget of 1 a minute. It binds
# where rest is easy to tell but the classes aren't; mostly the budget is the stricter bound.
_WRONG_TRIALS = 0.1
_AIM = 0.9  # of the budget, which is a ceiling and not a mean
_TAIL = 5  # commands that the tail is fitted to
_LEAST_RISE = 0.4  # in log odds above an even guess: 0.6 for two classes, 0.43 for three
_STEPS = 80


def sweep(course: Course, trigger: Trigger) -> tuple[np.ndarray, list[Tally]]:
    """Thresholds from weak evidence to near certainty, and the tally at each."""
    rise = _LEAST_RISE + 7 * np.linspace(0, 1, _STEPS) ** 2
    thresholds = expit(logit(1 / len(course.classes)) + rise)
    return thresholds, [course.tally(replace(trigger, threshold=float(t))) for t in thresholds]


def choose_threshold(thresholds: np.ndarray, tallies: Sequence[Tally], budget: float) -> float:
    """The lowest threshold that is expected to keep to `budget` false commands a minute, and to
    give few trials a wrong command."""
    levels, first = logit(thresholds), tallies[0]
    wrong = np.array([tally.wrong for tally in tallies])
    too_many = np.flatnonzero(wrong > _WRONG_TRIALS * max(1, budget) * first.trials)
    level = levels[min(too_many.max(initial=-1) + 1, len(levels) - 1)]
    if first.rest_seconds < LEAST_REST:
        return float(max(_WITHOUT_REST, expit(level)))
    false = np.array([tally.false for tally in tallies])
    allowed = _AIM * budget * first.rest_seconds / 60
    return float(expit(max(level, _level_for(levels, false, allowed))))


def _level_for(levels: np.ndarray, counts: np.ndarray, allowed: float) -> float:
    """The level at which as much new data is expected to give the `allowed` count.

    The lowest level with no command in a few minutes would be set by luck, and too low on average.
    Instead the last few commands are fitted with an exponential tail. The prediction allows for
    the doubt in that fit, so it lies further out the less data there is.
    """
    counts = np.maximum.accumulate(counts[::-1])[::-1]
    few = np.flatnonzero(counts <= max(_TAIL, 2 * allowed))
    if not len(few) or allowed <= 0:
        return float(levels[-1] if counts[-1] else levels[0])
    start = few[0]
    if not counts[start]:
        return float(levels[start])
    total_excess = np.trapezoid(counts[start:], levels[start:])
    growth = ((counts[start] + 1) / allowed) ** (1 / counts[start]) - 1
    return float(levels[start] + total_excess * max(0, growth))
