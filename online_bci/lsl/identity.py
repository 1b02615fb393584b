"""Knowing a stream again, as a name alone may also be that of another person's headset."""

import math
from collections.abc import Iterable
from contextlib import closing
from threading import Event

from online_bci.lsl.discovery import SURVEY, StreamInfo
from online_bci.lsl.inlet import Inlet, answers
from online_bci.lsl.library import now

_OVERLAP = 0.5  # s that the last samples of a sender may arrive after its successor has started


class Identity:
    """Tells our stream and its restarts from the others that are called the same.

    `wanted` is a name or a source id. `heard` is the LSL time at which our stream last sent a
    sample, which the reader keeps up to date.
    """

    def __init__(self, wanted: str | None) -> None:
        self.wanted = wanted
        self.ours: StreamInfo | None = None
        self.heard = -math.inf
        self.survey = SURVEY  # s that a twin gets to answer
        self._seen: dict[StreamInfo, float] = {}  # when each of those on offer was first listed
        self._own_senders: frozenset[tuple[str, str]] = frozenset()
        self._other_senders: set[tuple[str, str]] = set()
        self._other_uids: set[str] = set()

    def adopt(self, info: StreamInfo) -> None:
        """Make this stream ours. From now on only one that is called the same can follow it."""
        self.wanted = self.wanted or info.name
        self._own_senders |= {info.sender}
        self.ours = info

    def watch(self, infos: Iterable[StreamInfo]) -> list[StreamInfo]:
        """Those that have the wanted name. Call it all along, so that it sees who is beside us."""
        heard = self.heard  # read first, as another thread may be adopting a stream
        called = [each for each in infos if self.wanted is None or each.is_called(self.wanted)]
        self._seen = {info: self._seen.get(info, now()) for info in called}
        for info, since in self._seen.items():
            if since < heard - _OVERLAP and not self.is_ours(info):
                self._rule_out(info)
        return called

    @property
    def is_settled(self) -> bool:
        """Whether a twin of the streams on offer has had time to answer too."""
        waits = (now() - since for since in self._seen.values())
        return bool(self.ours) or all(wait >= self.survey for wait in waits)

    def is_ours(self, info: StreamInfo) -> bool:
        """Whether it is the very stream that was adopted last."""
        return self.ours is not None and info.uid == self.ours.uid

    def is_another(self, info: StreamInfo, cancel: Event) -> bool:
        """Whether it can't be ours, started again. That may take a second, or raise StreamLost."""
        if self.ours is None or self.is_ours(info):
            return False
        if info.uid in self._other_uids or info.sender in self._other_senders:
            return True
        if info.source_id != self.ours.source_id and info.host != self.ours.host:
            return True  # nothing ties it to ours
        with closing(Inlet(info, cancel=cancel, subscribe=False)) as inlet:
            inlet.measured_offset()  # starts the measurement
            beside = info.sender not in self._own_senders and answers(self.ours, cancel)
            # Its own word on when it began covers the time until a search first listed it.
            if beside or inlet.began(cancel) < self.heard - _OVERLAP:
                self._rule_out(info)
                return True
        return False

    def _rule_out(self, info: StreamInfo) -> None:
        self._other_uids.add(info.uid)
        if info.sender not in self._own_senders:  # some programs give all headsets one id
            self._other_senders.add(info.sender)


def passed_over(others: Iterable[StreamInfo]) -> str:
    """A sentence about streams that are another's, or "" if there is none."""
    names = ", ".join(map(str, others))
    advice = "If it is yours, run this command again."
    return names and f"Not taken, as it may be another person's: {names}. {advice}"
