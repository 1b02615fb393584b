"""Setting the trigger from held-out decisions and a budget of false commands."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
from msgspec.structs import replace

from online_bci.decoding.budget import reachable, usual_height
from online_bci.decoding.decision import REST
from online_bci.decoding.evidence import Evidence, contrasts
from online_bci.decoding.rest_level import smoothed_share
from online_bci.model.model import Setting, Trigger
from online_bci.scoring.tally import Course, Tally

LEAST_REST = 15.0  # s; less says nothing about a rate a minute
LONG_REST = 15.0  # s; the pauses between trials are shorter, and hold the rebound after imagery
BUDGETS = (0.1, 0.2, 0.3, 0.5, 1.0, 1.5, 2.0, 3.0, 4.0, 6.0, 10.0)

_USUAL_TAIL = 1.9  # the height that rest passes for a twentieth of the time
_TAIL_GAIN = 1.3  # a threshold lies further out in the tail, and moves so much more
_TRUST = 90.0  # s of long rest that count as much as what is known of people in general
_WITHOUT_REST = 0.3  # more height where there is no class of rest, as any change may then fire
# Classes whose means lie so many spreads apart need hardly any lead over each other. Those that
# can't be told apart need `_MOST_LEAD` times the noise in it.
_DISTINCT, _LEAST_LEAD, _MOST_LEAD = 1.2, 0.1, 2.0


class Thresholds:
    """The triggers for one model, from a `course` of its held-out decisions.

    A count of the false commands in a few minutes would set the threshold by luck. So it starts
    from where the usual person's rest keeps to the budget, and moves towards this person's as far
    as their rest is long. Nothing is counted, so a small change in the data moves it only a little.
    """

    def __init__(self, course: Course, timing: Trigger) -> None:
        self._course, self._timing = course, (timing.smoothing, course.grid.window)
        means, residuals = _by_class(course)
        spread = np.maximum(np.sqrt(np.mean(residuals**2, axis=0)), 1e-3)
        margin = _margin(means, residuals) * smoothed_share(*self._timing)
        self._trigger = replace(timing, spread=spread.tolist(), margin=margin)
        self._shift = self._own_tail() + _WITHOUT_REST * (REST not in course.classes)

    def trigger(self, budget: float) -> Trigger:
        """The trigger for so many false commands a minute."""
        height = usual_height(budget, self._course.classes, *self._timing) + self._shift
        return replace(self._trigger, threshold=reachable(height, *self._timing))

    def sweep(self, budget: float) -> tuple[list[Setting], list[Tally]]:
        """The settings from strict to loose, with `budget` among them, and the tally at each."""
        triggers = {each: self.trigger(each) for each in sorted({*BUDGETS, budget})}
        tallies = [self._course.tally(trigger) for trigger in triggers.values()]
        settings = [
            Setting(each, trigger.threshold, tally.hit_rate or 0.0, tally.wrong_rate or 0.0)
            for (each, trigger), tally in zip(triggers.items(), tallies, strict=True)
        ]
        return settings, tallies

    def _own_tail(self) -> float:
        """How much higher than usual the evidence reaches in this person's long rest."""
        course = self._course
        evidence, heights = Evidence(self._trigger, course.classes, course.grid), []
        rests = [rest for rest in course.rests() if len(rest) * course.grid.hop >= LONG_REST]
        for row in (row for rest in rests for row in rest.tolist()):
            evidence.update(row)
            heights += evidence.heights * evidence.rest.settled
        if not heights:
            return 0.0
        seconds = sum(map(len, rests)) * course.grid.hop
        excess = _TAIL_GAIN * (np.quantile(heights, 0.95) - _USUAL_TAIL)
        return float(excess * seconds / (seconds + _TRUST))


def _by_class(course: Course) -> tuple[np.ndarray, np.ndarray]:
    """The contrasts' mean in each acting class (acting, acting), and what is left of them in every
    labelled window (windows, acting) once its class's mean is taken off."""
    acting = len(set(course.classes) - {REST})
    means, residuals = [], [np.empty((0, acting))]
    for name in course.classes:
        rows = np.log(np.maximum(course.windows_of(name), 1e-300)).tolist()
        own = np.reshape([contrasts(row, course.classes) for row in rows], (-1, acting))
        mean = own.mean(axis=0) if len(own) else np.zeros(acting)
        means += [mean] * (name != REST)
        residuals.append(own - mean)
    joined = np.concatenate(residuals)
    return np.array(means), joined if len(joined) > 1 else np.ones((1, acting))


def _margin(means: np.ndarray, residuals: np.ndarray) -> float:
    """The lead that keeps wrong commands rare, in the log odds of one window."""
    pairs: Sequence[tuple[int, int]] = list(combinations(range(len(means)), 2))
    if not pairs:
        return 0.0
    noise = np.mean([np.std(residuals[:, a] - residuals[:, b]) for a, b in pairs]) + 1e-9
    apart = np.mean([means[a, a] - means[a, b] + means[b, b] - means[b, a] for a, b in pairs])
    return float(noise * max(_LEAST_LEAD, _MOST_LEAD * min(1, 1 - apart / noise / _DISTINCT)))
