"""The daemon's hold on its stream, through every fault of the transport."""

import logging
import math
import threading
from collections.abc import Sequence

import numpy as np

from online_bci.daemon.counters import Counters
from online_bci.daemon.search import Match, Search
from online_bci.daemon.state import LinkState
from online_bci.decoding.decision import Status
from online_bci.lsl.discovery import StreamInfo
from online_bci.lsl.feed import Feed, Piece
from online_bci.lsl.inlet import Inlet, StreamLost
from online_bci.lsl.library import now
from online_bci.lsl.pace import FAST, LONGEST_BURST, SLOW
from online_bci.lsl.renewal import Renewal
from online_bci.lsl.timing import rate_advice
from online_bci.model.model import Model
from online_bci.recordings.formats.sample_times import unit_notice

logger = logging.getLogger(__name__)

_RECOVERED = 0.9  # the share of its declared rate at which a slow stream is trusted again
_MOST_GAPS = 10  # in a row, beyond which the timestamps are to blame


class Link:
    """Finds the stream, reads it, finds it again, and says once what has changed.

    `rows` has the stream's row for each of the model's channels. `rate` is the user's for a
    stream that declares a wrong one.
    """

    def __init__(
        self,
        model: Model,
        wanted: str | None,
        names: Sequence[str] | None,
        counters: Counters,
        ready: threading.Event,
        rate: float | None = None,
    ) -> None:
        self.feed: Feed | None = None
        self.rows = np.arange(0)
        self.state = LinkState()
        self._model, self._wanted, self._counters = model, wanted, counters
        self.search = Search(model, wanted, names, rate, ready)
        self._name = ""  # of the stream that was last connected
        self._broken = True  # whether samples were lost since the last piece
        self._off_rate: str | None = None  # why the rate that arrives can't be decoded
        self._fast = False
        self._gaps = 0  # since the last window
        self._unit = 1.0  # of the timestamps, as last told

    def read(self, count: int, timeout: float, stop: threading.Event) -> Piece | None:
        """Up to `count` samples that are fit to decode, within about `timeout` seconds."""
        self.search.check()
        if self.search.done.wait(0.0 if self.feed else timeout):
            assert self.search.found
            self._adopt(*self.search.found)
            self.search.found = None
            self.search.done.clear()
            return None
        if not self.feed:
            self.look()
            return None
        try:
            if self.feed.was_paused:
                self._shed_pause(self.feed, stop)
                return None
            self._check_rate(self.feed)
            piece = self.feed.take(count, timeout)
        except StreamLost:
            self._lose()
            return None
        if piece:
            return self._admit(self.feed, piece)
        if self.feed.is_silent and not self.feed.was_paused:
            self._bear_silence(self.feed)
        return None

    def look(self) -> None:
        """Search for a stream, and say how that is going."""
        if self.search.ident is None:
            self.search.start()
        self.search.looking = True
        if problem := self.search.problem:
            self._tell("bad_signal", problem)
        elif self._name:
            advice = "Waiting for it to come back; check the amplifier's program."
            if not self._wanted:
                advice += " For a stream of another name, run this command again."
            self._tell("no_signal", f'The stream "{self._name}" has ended. {advice}')
        else:
            fitting = f"a stream with the model's channels at {self._model.rate:g} Hz"
            what = f'the stream "{self._wanted}"' if self._wanted else fitting
            advice = "`online-bci streams` lists those on the network."
            self._tell("no_signal", f"Waiting for {what}. {advice}", logging.INFO)

    def note_window(self) -> None:
        """A window has been decoded, so all is well."""
        self._gaps = 0
        self.state.set(None, f'Decoding "{self._name}".', logging.INFO)

    def drop_backlog(self, feed: Feed, missed: float) -> None:
        """Give up `missed` seconds of signal, and all that waits behind them."""
        self._counters.drops += (missed + feed.held / self._model.rate) / self._model.hop
        feed.drop()
        self._broken = True
        self.state.set(
            "late",
            "Dropped samples that were too old to act on. If this recurs, the computer or the "
            "network is too busy.",
        )

    def close(self) -> None:
        """Disconnect, and stop searching."""
        self.search.close()
        self._disconnect()

    def _tell(self, fault: Status, sentence: str, level: int = logging.WARNING) -> None:
        self.state.set(fault, f"{sentence} {self.search.aside}".strip(), level)

    def _adopt(self, match: Match, inlet: Inlet) -> None:
        search = self.search
        if not search.looking:  # the stream has woken meanwhile
            inlet.close()
        elif self.feed and search.identity.is_ours(inlet.info):
            self.feed.renew(inlet)
        else:
            self._disconnect()
            search.identity.adopt(inlet.info)
            search.looking = False
            self._counters.reconnections += bool(self._name)
            self._name = inlet.info.name
            self.rows = np.array(match.rows)
            self._connect(inlet)
            self.state.set("no_signal", f"Connected to {inlet.info}.", logging.INFO)
            for notice in match.notices:
                logger.info(notice)

    def _connect(self, inlet: Inlet) -> None:
        self.feed, self._broken, self._off_rate = Feed(inlet), True, None
        self.search.renewal = Renewal(inlet.info)

    def _disconnect(self) -> None:
        if self.feed:
            self.feed.inlet.close()
        self.feed = self.search.renewal = None

    def _lose(self) -> None:
        self._disconnect()
        self.look()

    def _shed_pause(self, feed: Feed, stop: threading.Event) -> None:
        """Part of the backlog is still with the sender. A new subscription begins after it."""
        if not self.search.looking:  # or there was no signal to miss
            self.drop_backlog(feed, now() - feed.looked)
        feed.inlet.close()
        self._connect(Inlet(feed.inlet.info, cancel=stop))

    def _admit(self, feed: Feed, piece: Piece) -> Piece | None:
        self.search.looking, self.search.identity.heard = False, feed.pace.heard
        if feed.unit.is_settled and feed.unit.seconds not in (1.0, self._unit):
            self._unit = feed.unit.seconds
            logger.info(unit_notice(f'"{self._name}": Its', self._unit))
        if self._off_rate:
            self._broken = True
            self.state.set("bad_signal", self._off_rate)
            return None
        self._gaps += piece.after_gap
        if self._gaps > _MOST_GAPS:
            self.state.set(
                "no_signal",
                f'The timestamps of "{self._name}" jump so often that no window is whole. '
                "Check its link, and have its program timestamp with LSL's clock.",
            )
        elif piece.after_gap and not self.state.fault:
            self.state.set("no_signal", f'Samples of "{self._name}" are missing. Starting anew.')
        piece.after_gap |= self._broken
        self._broken = False
        return piece

    def _bear_silence(self, feed: Feed) -> None:
        if not (feed.pace.is_overdue(now()) or now() - feed.pace.heard > LONGEST_BURST):
            self.state.set("no_signal", self.state.sentence)
            return
        self.search.looking = True  # a sender that hangs may be started again beside itself
        assert self.search.renewal
        self._tell("no_signal", self.search.renewal.describe_silence())

    def _check_rate(self, feed: Feed) -> None:
        if feed.held or not (rates := feed.pace.measured_rates()):
            return
        low, high = rates
        info = feed.inlet.info
        # A rate that the user has given is only their word, so it must hold both ways.
        most = math.inf if info.overridden is None else info.rate
        if not self._off_rate and (high < SLOW * info.rate or SLOW * low > most):
            self._off_rate = self._describe_rate(info, rates)
        elif low > _RECOVERED * info.rate and _RECOVERED * high < most:
            self._off_rate = None
        if high < FAST * info.rate:
            feed.pace.forget_lead()
        elif low > FAST * info.rate and not (self._fast or self._off_rate):
            self._fast = True
            logger.info(f"{self._describe_rate(info, rates)} A fast replay needs nothing.")

    def _describe_rate(self, info: StreamInfo, rates: tuple[float, float]) -> str:
        return f'"{self._name}": {rate_advice(info, sum(rates) / 2, "calibrate and decode with")}'
