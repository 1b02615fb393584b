"""Knowing a stream again, as a name alone may also be that of another person's headset."""

import math
from collections.abc import Iterable
from contextlib import closing
from threading import Event

from online_bci.lsl.discovery import SURVEY, Advert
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
        self.ours: Advert | None = None
        self.heard = -math.inf
        self._seen: dict[Advert, float] = {}  # when each of those on offer was first listed
        self._own_senders: frozenset[tuple[str, str]] = frozenset()
        self._other_senders: set[tuple[str, str]] = set()
        self._other_uids: set[str] = set()

    def adopt(self, advert: Advert) -> None:
        """Make this stream ours. From now on only one that is called the same can follow it."""
        self.wanted = self.wanted or advert.name
        self._own_senders |= {advert.sender}
        self.ours = advert

    def watch(self, adverts: Iterable[Advert]) -> list[Advert]:
        """Those that have the wanted name. Call it all along, so that it sees who is beside us."""
        heard = self.heard  # read first, as another thread may be adopting a stream
        called = [each for each in adverts if self.wanted is None or each.is_called(self.wanted)]
        self._seen = {advert: self._seen.get(advert, now()) for advert in called}
        for advert, since in self._seen.items():
            if since < heard - _OVERLAP and not self.is_ours(advert):
                self._rule_out(advert)
        return called

    @property
    def is_settled(self) -> bool:
        """Whether a twin of the streams on offer has had time to answer too."""
        return bool(self.ours) or all(now() - since > SURVEY for since in self._seen.values())

    def is_ours(self, advert: Advert) -> bool:
        """Whether it is the very stream that was adopted last."""
        return self.ours is not None and advert.uid == self.ours.uid

    def is_another(self, advert: Advert, cancel: Event) -> bool:
        """Whether it can't be ours, started again. That may take a second, or raise StreamLost."""
        if self.ours is None or self.is_ours(advert):
            return False
        if advert.uid in self._other_uids or advert.sender in self._other_senders:
            return True
        if advert.source_id != self.ours.source_id and advert.host != self.ours.host:
            return True  # nothing ties it to ours
        with closing(Inlet(advert, cancel=cancel, subscribe=False)) as inlet:
            inlet.measured_offset()  # starts the measurement
            beside = advert.sender not in self._own_senders and answers(self.ours, cancel)
            # Its own word on when it began covers the time until a search first listed it.
            if beside or inlet.began(cancel) < self.heard - _OVERLAP:
                self._rule_out(advert)
                return True
        return False

    def _rule_out(self, advert: Advert) -> None:
        self._other_uids.add(advert.uid)
        if advert.sender not in self._own_senders:  # some programs give all headsets one id
            self._other_senders.add(advert.sender)


def passed_over(others: Iterable[Advert]) -> str:
    """A sentence about streams that are another's, or "" if there is none."""
    names = ", ".join(map(str, others))
    advice = "If it is yours, run this command again."
    return names and f"Not taken, as it may be another person's: {names}. {advice}"
