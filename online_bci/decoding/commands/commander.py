"""From each window's probabilities to commands: one for each thought."""

import math
from dataclasses import dataclass
from numbers import Real

from online_bci.decoding.commands.evidence import Evidence
from online_bci.decoding.decision import HOLD_LIMIT
from online_bci.decoding.reasons import BURST, CHANGED, MISLEADING, PATIENCE, TENSE
from online_bci.dsp.windows import Grid
from online_bci.errors import BCIError
from online_bci.model.classes import NONE, REST
from online_bci.model.model import Trigger
from online_bci.model.thresholds import as_z

_BRIEF = 12.0  # s; a longer thought must not raise the level of rest
DIPPED = 1.4  # the z-score below which a thought has dipped; a followed rest stands at about 0.8
# Another class ends a thought with a lead of so many margins in the odds. Left and right may both
# stand far above rest, and then only the odds show a change between them.
_OUTBID = 2.0


def check_lasting(hold: bool, repeat: bool, limit: float) -> None:
    """Refuse options that make no sense together."""
    if hold and repeat:
        raise BCIError("--hold and --repeat are two ways to make a command last. Choose one.")
    if not isinstance(limit, Real) or not 1 <= limit <= 3600:
        raise BCIError(f"--hold-limit is {limit}. Give 1 to 3600 seconds.")


@dataclass
class _Thought:
    """The acting class that has fired, and the seconds since."""

    index: int
    seconds: float = 0.0
    dipped: float = 0.0  # s


class Commander:
    """Fires a class once when its evidence passes the threshold, and again only for a new thought.

    With `repeat` it fires whenever the evidence has built up anew, and with `hold` the command
    stays on. Either ends after `limit` seconds. `reason` says why commands are held back.
    """

    def __init__(
        self,
        trigger: Trigger,
        classes: list[str],
        grid: Grid,
        *,
        hold: bool = False,
        repeat: bool = False,
        limit: float = HOLD_LIMIT,
    ) -> None:
        check_lasting(hold, repeat, limit)
        self.evidence = Evidence(trigger, classes, grid)
        self.acting = [name for name in classes if name != REST]
        self.threshold, self._margin = trigger.threshold, trigger.margin
        self._hop, self._hold, self._repeat, self._limit = grid.hop, hold, repeat, float(limit)
        self._hold_off = math.ceil(trigger.hold_off / grid.hop - 1e-9)  # windows
        limits = trigger.limits
        self._over, self._dip = (limits.hold_over, 0.0) if hold else (DIPPED, limits.dip)
        self.reason: str | None = None
        self.thoughts = 0  # that have fired
        self.reset()

    def reset(self) -> None:
        """Start anew, as with another epoch. The level of rest is kept."""
        self._waiting, self._misled_seconds = 0, 0.0
        self._thought: _Thought | None = None
        self.clear()
        self.evidence.lasting = self.evidence.z_scores

    def clear(self) -> None:
        """Drop the evidence and any held command. A thought that has fired stays spent."""
        self.evidence.clear()
        self._holding = False

    def update(self, probabilities: list[float], held_back: str | None = None) -> str:
        """The command after one more window. A refused one has no `probabilities`, and `held_back`
        is the checks' reason against a command."""
        if held_back == CHANGED:
            self._relearn()
        if probabilities:
            self._take(probabilities, held_back)
        if held_back not in (None, CHANGED, TENSE) or not probabilities:
            self.reason = held_back
            self.clear()
            return NONE
        self.reason = self._own_reason()
        return NONE if self.reason else self._command()

    def _relearn(self) -> None:
        self.evidence.rest.forget()
        self.reset()

    def _take(self, probabilities: list[float], held_back: str | None) -> None:
        misleading = held_back in MISLEADING
        self._misled_seconds = self._misled_seconds + self._hop if misleading else 0.0
        if misleading and (held_back != "eyes_closed" or self._misled_seconds > BURST):
            return
        thought = self._thought
        kept_up = thought is not None and thought.seconds >= min(_BRIEF, self._limit)
        tense = held_back == TENSE and self.evidence.rest.settled
        self.evidence.update(probabilities, learn=not (kept_up or tense), holding=self._holding)
        if thought:
            self._follow(thought)

    def _follow(self, thought: _Thought) -> None:
        """End the thought where its evidence has fallen, or another class has taken over."""
        thought.seconds += self._hop
        odds = self.evidence.odds
        fallen = self.evidence.lasting[thought.index] < self._over
        thought.dipped = thought.dipped + self._hop if fallen else 0.0
        if thought.dipped > self._dip or max(odds) - odds[thought.index] > _OUTBID * self._margin:
            self._thought, self._holding = None, False
        elif thought.seconds > self._limit + PATIENCE:
            self._relearn()

    def _own_reason(self) -> str | None:
        if not self.evidence.rest.settled:
            return "settling"
        return "stuck" if self._thought and self._thought.seconds >= self._limit else None

    def _command(self) -> str:
        if self._holding and self._thought:
            return self.acting[self._thought.index]
        if self._waiting:
            self._waiting -= 1
            if self._repeat:
                self.evidence.clear()
            return NONE
        best, lead = self._leader()
        is_due = lead >= self._margin and self.evidence.z_scores[best] > as_z(self.threshold)
        return self._fire(best) if is_due else NONE

    def progress(self) -> list[float]:
        """Each acting class's share of the way to its command. Only the one in the lead has any."""
        best, lead = self._leader()
        way = self.evidence.z_scores[best] / as_z(self.threshold)
        way = min(way, 1.0 if lead >= self._margin else lead / self._margin)
        return [max(way, 0.0) * (index == best) for index in range(len(self.acting))]

    def _leader(self) -> tuple[int, float]:
        """The class with the best odds, and its lead over the next."""
        odds = self.evidence.odds
        best, *others = sorted(range(len(odds)), key=odds.__getitem__, reverse=True)
        return best, odds[best] - odds[others[0]] if others else math.inf

    def _fire(self, index: int) -> str:
        if self._thought is None:
            self._thought = _Thought(index)
            self.thoughts += 1
        elif index != self._thought.index or not (self._repeat or self._hold):
            return NONE
        self._holding = self._hold
        self._waiting = 0 if self._hold else self._hold_off
        if self._repeat:
            self.evidence.clear()
        return self.acting[index]
