"""The rest that a stand-in plays between its trials."""

from collections import defaultdict, deque
from collections.abc import Callable
from itertools import cycle

import numpy as np

from online_bci.simulation.material import SHORTEST, Attempt, Material

_REPEATED = (
    "The stand-in's rest has run out, and is played again. Figures for rest and false commands "
    "may be too good. No other trial is repeated."
)


class Resting:
    """Gives pieces (channels, samples) of rest from the recording that the trials have got to.

    The level of rest shifts from run to run by as much as imagery does, so a trial would not stand
    out from another run's rest as it did from its own. `warn` is told when cued rest repeats.
    """

    def __init__(self, material: Material, warn: Callable[[str], None]) -> None:
        by_run: dict[int, list[Attempt]] = defaultdict(list)
        for rest in material.rest:  # a response to flicker stands out from any rest
            by_run[0 if material.frequencies else rest.run].append(rest)
        self._fresh = {run: deque(each.whole for each in own) for run, own in by_run.items()}
        self._again = {run: cycle(list(fresh)) for run, fresh in self._fresh.items()}
        self._pauses = {
            run: cycle(
                [
                    each.recovery
                    for each in own
                    if each.recovery.shape[1] >= SHORTEST * material.rate
                ]
                or list(self._fresh[run])
            )
            for run, own in by_run.items()
        }
        self._warn, self._gains = warn, np.random.default_rng(0)
        self._played = self._coming = min(by_run)
        self._taken_from: deque[np.ndarray] | None = None

    def move_to(self, played: int, coming: int) -> None:
        """Note the recordings of the last trial and of the next, or the nearest that have rest."""
        self._played, self._coming = (
            min(self._fresh, key=lambda other: abs(other - run)) for run in (played, coming)
        )

    def cued(self, amid_trials: bool) -> np.ndarray:
        """Rest that may be scored, so none that has been as long as there is other.

        A run of rest alone gets the last trial's, or a model would learn the next run's beforehand.
        """
        run = self._coming if amid_trials else self._played
        fresh = self._taken_from = self._fresh[run] or None
        if not fresh:
            self._warn(_REPEATED)
        return self._varied(fresh.popleft() if fresh else next(self._again[run]))

    def put_back(self, remainder: np.ndarray) -> None:
        """Keep the unplayed end of the last cued rest, for when no whole one is left."""
        if self._taken_from is not None:
            self._taken_from.append(remainder)

    def pause(self) -> np.ndarray:
        """Rest for the time between two cues, which nobody scores, so it spends nothing."""
        return self._varied(next(self._pauses[self._coming]))

    def _varied(self, piece: np.ndarray) -> np.ndarray:
        """Each time at a gain of its own, as the decoder refuses samples that repeat exactly."""
        return piece * self._gains.uniform(0.995, 1.005)
