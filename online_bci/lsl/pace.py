"""Judging a stream by when its samples arrive, as its timestamps may be on any clock."""

from collections import deque
from itertools import pairwise

TOLERANCE = 0.75  # s that a sample may be overdue
LONGEST_BURST = 2.5  # s of signal that an amplifier may send at once
SLOW, FAST = 0.85, 1.5  # shares of the declared rate, beyond which a stream is not at that rate

_DRIFT = 0.02  # how much faster than declared an amplifier may run without getting ahead
_MEMORY = 6.0  # s over which the rate is measured
_BETWEEN_BURSTS = 1 / 3  # of the longest pause; a shorter one lies within a burst


class Pace:
    """Tells a backlog from a burst or a fast sender, and measures the true rate.

    It thinks like a player with a buffer: each delivery adds its length to the `lead`, and time
    uses that up. Bursts and fast senders build a lead, so their samples are never overdue. A
    stall runs it below zero, and the samples that then rush in are old by that much.
    """

    def __init__(self, rate: float, now: float) -> None:
        self.rate = rate
        self.heard = now  # when the last samples came
        self.lead = 0.0  # s, as of then
        self._count = 0
        self._catching_up: tuple[float, float] | None = None  # a recent time, and the lead then
        self._history: deque[tuple[float, int]] = deque()  # time, and the count by then

    def deliver(self, count: int, now: float, unseen: float = 0.0) -> bool:
        """Note that `count` samples have come. Returns whether a stall came before them.

        For the last `unseen` seconds nobody looked, so what piled up in them is no burst.
        """
        elapsed = now - self.heard if self._count else 0.0
        stalled = elapsed > max(self.lead, 0.0) + TOLERANCE
        if stalled or self._catching_up:
            self.lead += count / self.rate - elapsed
        else:
            left = max(-unseen, self.lead - elapsed * (1 + _DRIFT))
            self.lead = max(0.0, left + count / self.rate)
        self.heard = now
        self._count += count
        self._history.append((now, self._count))
        while now - self._history[0][0] > _MEMORY:
            self._history.popleft()

        if stalled:
            self._catching_up = (now, self.lead)
        elif self._catching_up and now - self._catching_up[0] > 0.4:
            # After the rush, what is still missing was never sent, and the stream is current.
            rushing = self.lead < 0 and self.lead - self._catching_up[1] > 0.2
            self._catching_up = (now, self.lead) if rushing else None
            self.lead = self.lead if rushing else max(self.lead, 0.0)
        return stalled

    def forget_lead(self) -> None:
        """For a stream that ran ahead once and no longer does: its lead would hide a stall."""
        self.lead = min(self.lead, LONGEST_BURST)

    def is_overdue(self, now: float, behind: int = 0) -> bool:
        """Whether the sample that is `behind` samples before the newest is too old by `now`."""
        return behind / self.rate + now - self.heard - self.lead > TOLERANCE

    def measured_rates(self) -> tuple[float, float] | None:
        """The lower and the higher of the rates in two recent spans; None while it is too early.

        One stall or burst distorts only one of them.
        """
        if not self._history or self.heard - self._history[0][0] < 1.2:
            return None
        points = self._whole_bursts()
        end = points[-1][0]
        if not (span := end - points[0][0]):
            return None
        thirds: list[list[tuple[float, int]]] = [[], [], []]
        for point in points:
            thirds[min(2, int(3 * (end - point[0]) / span))].append(point)
        if not all(thirds):
            return None
        # The promptest delivery of each third is the one that jitter has touched least.
        marks = [min(third, key=lambda point: point[0] - point[1] / self.rate) for third in thirds]
        spans = [(new[1] - old[1], new[0] - old[0]) for new, old in pairwise(marks)]
        if min(seconds for _, seconds in spans) < 0.2:
            return None
        low, high = sorted(count / seconds for count, seconds in spans)
        return low, high

    def _whole_bursts(self) -> list[tuple[float, int]]:
        """The history, without the latest burst while that may have come only in part.

        That is while it is clearly smaller than the one before, and the next is not yet due.
        """
        points = list(self._history)
        pauses = [new[0] - old[0] for old, new in pairwise(points)]
        least = _BETWEEN_BURSTS * max(pauses)
        ends = [index for index, pause in enumerate(pauses) if pause > least]
        *_, before, whole = 0, *(points[index][1] for index in ends)
        last = ends[-1]
        smaller = self._count - whole < SLOW * (whole - before)
        recent = self.heard - points[last + 1][0] < pauses[last]
        return points[: last + 1] if smaller and recent else points
