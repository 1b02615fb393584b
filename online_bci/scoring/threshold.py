"""Setting the trigger from held-out decisions and a budget of false commands."""

from collections.abc import Sequence
from itertools import combinations, groupby

import numpy as np
from msgspec.structs import replace

from online_bci.decoding.commands.commander import DIPPED
from online_bci.decoding.commands.evidence import Evidence, contrasts
from online_bci.dsp.smoothing import noise_left
from online_bci.model.classes import REST
from online_bci.model.model import Setting, Trigger
from online_bci.model.thresholds import FALL, reachable, usual_z
from online_bci.paradigms.imagery import IMAGERY
from online_bci.paradigms.parts import Rules
from online_bci.scoring.tally import Course, Tally

LEAST_REST = 15.0  # s; less says nothing about a rate a minute
LONG_REST = 15.0  # s; the pauses between trials are shorter, and hold the rebound after imagery
BUDGETS = (0.1, 0.2, 0.3, 0.5, 1.0, 1.5, 2.0, 3.0, 4.0, 6.0, 10.0)

_TRUST = 2.0  # minutes of long rest that count as much as what is known of people in general
_TWO_SIGMA = 0.977  # the quantile
_BLUR = 0.1  # of a peak's z-score
_WITHOUT_REST = 0.3  # a higher z-score where there is no class of rest, as any change may then fire
# A class needs a lead over the others, in units of that lead's noise: from `_MOST_LEAD` where they
# can't be told apart, down to `_LEAST_LEAD`. It would reach 0 where they lie `_DISTINCT` apart.
_DISTINCT, _LEAST_LEAD, _MOST_LEAD = 1.2, 0.8, 2.0


class Thresholds:
    """The triggers for one model, from a `course` of its held-out decisions.

    A count of the false commands in a few minutes would set the threshold by luck. So this person's
    long rest is pooled with some minutes of the usual person's, and each peak of the evidence
    counts by degrees. A small change in the data then moves the threshold only a little.
    """

    def __init__(self, course: Course, timing: Trigger, rules: Rules = IMAGERY.rules) -> None:
        self._course, self._timing = course, (timing.smoothing, course.grid.window)
        means, residuals = _by_class(course)
        spread = np.maximum(np.sqrt(np.mean(residuals**2, axis=0)), 1e-3)
        margin = _margin(means, residuals) * noise_left(*self._timing)
        trigger = replace(timing, spread=spread.tolist(), margin=margin, limits=rules.limits)
        self._trigger, self.rests = trigger, course.rests()
        self._caution = rules.caution(len(spread)) + _WITHOUT_REST * (REST not in course.classes)
        if not rules.follows_rest:  # and so short pauses count too
            self._trigger = _with_fixed_level(trigger, course)
            self.rests = [np.concatenate(self.rests)] if self.rests else []
        rests = [rest for rest in self.rests if len(rest) * course.grid.hop >= LONG_REST]
        self._minutes = sum(map(len, rests)) * course.grid.hop / 60
        self._peaks = np.array([peak for rest in rests for peak in self._peaks_in(rest)])

    def trigger(self, budget: float) -> Trigger:
        """The trigger for so many false commands a minute."""
        acting = len(set(self._course.classes) - {REST})
        usual = usual_z(budget, acting, *self._timing) + self._caution
        z_scores = usual + np.linspace(3, -1, 201)
        own = (0.5 + 0.5 * np.tanh((self._peaks - z_scores[:, None]) / (2 * _BLUR))).sum(axis=1)
        others = _TRUST * budget * np.exp(FALL * (usual - z_scores))
        z = float(np.interp(budget, (own + others) / (self._minutes + _TRUST), z_scores))
        return replace(
            self._trigger, threshold=reachable(z, self._trigger, self._course.grid.window)
        )

    def sweep(
        self, budget: float, folds: Sequence[tuple["Thresholds", Course]]
    ) -> tuple[list[Setting], list[Tally]]:
        """The settings from strict to loose, with `budget` among them, and the tally at each.

        That is summed over the `folds`: a course, with thresholds that were set without it.
        """
        settings, tallies = [], []
        for each in sorted({*BUDGETS, budget}):
            tally = sum((course.tally(own.trigger(each)) for own, course in folds), Tally())
            shares = tally.hit_rate or 0.0, tally.wrong_rate or 0.0
            settings.append(Setting(each, self.trigger(each).threshold, *shares))
            tallies.append(tally)
        return settings, tallies

    def _peaks_in(self, rest: np.ndarray) -> list[float]:
        """The greatest z-score of each rise of the evidence, in (windows, classes) of rest."""
        evidence, z_scores = Evidence(self._trigger, self._course.classes, self._course.grid), []
        for row in rest.tolist():
            evidence.update(row)
            z_scores.append(max(evidence.z_scores))
        rises = groupby(z_scores, lambda z: z > DIPPED)
        return [max(rise) for risen, rise in rises if risen]


def _with_fixed_level(trigger: Trigger, course: Course) -> Trigger:
    """Each class's level and spread are those of its contrast while another class, or none, is
    meant. Only the upper half counts, as only that can fire."""
    acting = [name for name in course.classes if name != REST]
    own = {name: _contrasts_in(course, name) for name in course.classes}
    others = [
        np.concatenate([rows[:, index] for other, rows in own.items() if other != name])
        for index, name in enumerate(acting)
    ]
    if REST not in own or min(map(len, others)) < 2:  # the contrasts are against their mean
        return replace(trigger, level=[0.0] * len(acting))
    level, high = np.transpose([np.quantile(each, [0.5, _TWO_SIGMA]) for each in others])
    spread = np.maximum((high - level) / 2, 1e-3)
    return replace(trigger, level=level.tolist(), spread=spread.tolist())


def _contrasts_in(course: Course, label: str) -> np.ndarray:
    """Those (windows, acting) of one class's trials."""
    rows = [contrasts(row, course.classes) for row in course.windows_of(label).tolist()]
    return np.reshape(rows, (-1, len(set(course.classes) - {REST})))


def _by_class(course: Course) -> tuple[np.ndarray, np.ndarray]:
    """The contrasts' mean in each acting class (acting, acting), and what is left of them in every
    labelled window (windows, acting) once its class's mean is taken off."""
    acting = len(set(course.classes) - {REST})
    means, residuals = [], [np.empty((0, acting))]
    for name in course.classes:
        own = _contrasts_in(course, name)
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
    lead = max(_LEAST_LEAD, _MOST_LEAD * min(1, 1 - apart / noise / _DISTINCT))
    return float(noise * lead / np.sqrt(len(means) - 1))  # the best of more rivals is nearer
