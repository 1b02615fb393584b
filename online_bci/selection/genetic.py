"""A genetic search for the subset of features that classifies best."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

import msgspec
import numpy as np
from scipy.linalg.lapack import sposv

from online_bci.errors import BCIError
from online_bci.selection.judge import Contest, Judge
from online_bci.selection.selector import Selector
from online_bci.selection.splits import random_splits

Share = Annotated[float, msgspec.Meta(gt=0, lt=1)]

_MOST_FEATURES = 1000
_ELITE = 2
_TOURNAMENT = 3


@dataclass(eq=False, repr=False)
class GeneticSearch(Selector):
    """Breeds subsets by tournament, uniform crossover and `mutation`; the best two live on.

    A subset's fitness is the `judge`'s mean accuracy over `splits` random splits, each of which
    tests on the share `held_out` of the trials. The first subsets hold the share `start` of the
    features.
    """

    judge: Judge = "lda"
    population: Annotated[int, msgspec.Meta(ge=4, le=500)] = 20
    generations: Annotated[int, msgspec.Meta(ge=1, le=1000)] = 15
    mutation: Share = 0.01
    start: Share = 0.35
    splits: Annotated[int, msgspec.Meta(ge=1, le=50)] = 10
    held_out: Share = 0.25
    seed: Annotated[int, msgspec.Meta(ge=0)] = 0

    def _choose(self, features: np.ndarray, labels: np.ndarray, trials: np.ndarray) -> np.ndarray:
        if (size := features.shape[1]) > _MOST_FEATURES:
            raise BCIError(
                f"The genetic search takes at most {_MOST_FEATURES:,} features, and got {size:,}. "
                'Put a ranking before it, such as { selector = "scatter", keep = 200 }.'
            )
        rng = np.random.default_rng(self.seed)
        splits = random_splits(labels, trials, self.splits, self.held_out, rng)
        fitness = Fitness([Contest.of(features, labels, split, self.judge) for split in splits])
        subsets = rng.random((self.population, size)) < self.start
        for generation in range(self.generations + 1):
            if generation:
                subsets = np.vstack([subsets[:_ELITE], self._children(subsets, rng)])
            subsets[~subsets.any(axis=1), rng.integers(size)] = True
            # The fittest first, and among equals the smallest.
            subsets = subsets[np.lexsort([subsets.sum(axis=1), [-fitness(s) for s in subsets]])]
        return np.flatnonzero(subsets[0])

    def _children(self, ranked: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        entrants = rng.integers(len(ranked), size=(_TOURNAMENT, 2, len(ranked) - _ELITE))
        mothers, fathers = ranked[entrants.min(axis=0)]
        children = np.where(rng.random(mothers.shape) < 0.5, mothers, fathers)
        return children ^ (rng.random(children.shape) < self.mutation)


class Fitness:
    """A subset's mean accuracy, in single precision, which takes a fraction of the time."""

    def __init__(self, contests: Sequence[Contest]) -> None:
        self._systems = np.array([contest.system() for contest in contests], np.float32)
        self._means = np.array([contest.means.T for contest in contests], np.float32)
        self._bias = contests[0].bias
        # The contests test unequal numbers of windows; the padding is worth nothing.
        shape = len(contests), max(len(contest.truth) for contest in contests)
        self._tested = np.zeros((shape[0], self._means.shape[1], shape[1]), np.float32)
        self._truth, self._worth = np.zeros(shape, int), np.zeros(shape)
        for index, contest in enumerate(contests):
            own = np.s_[index, ..., : len(contest.truth)]
            self._tested[own], self._truth[own] = contest.tested.T, contest.truth
            self._worth[own] = contest.worth / len(contests)
        self._known: dict[bytes, float] = {}

    def __call__(self, subset: np.ndarray) -> float:
        """For a mask (features,)."""
        if (key := subset.tobytes()) not in self._known:
            self._known[key] = self._accuracy(np.flatnonzero(subset))
        return self._known[key]

    def _accuracy(self, columns: np.ndarray) -> float:
        systems = self._systems.take(columns, axis=1).take(columns, axis=2)
        means = self._means[:, columns]
        weights = np.array([sposv(a.T, b)[1] for a, b in zip(systems, means, strict=True)])
        offsets = -self._bias * (weights * means).sum(axis=1)
        scores = weights.mT @ self._tested[:, columns] + offsets[..., None]
        return round(float(self._worth[scores.argmax(axis=1) == self._truth].sum()), 9)
