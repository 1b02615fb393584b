"""The daemon's hold on its stream, through every fault of the transport."""

import logging
import threading
from collections.abc import Sequence

import numpy as np

from online_bci.daemon.counters import Counters
from online_bci.daemon.search import Search
from online_bci.daemon.state import LinkState
from online_bci.lsl.feed import Feed, Piece
from online_bci.lsl.inlet import Inlet, StreamLost
from online_bci.lsl.library import now
from online_bci.lsl.pace import FAST, LONGEST_BURST, SLOW
from online_bci.model.model import Model

logger = logging.getLogger(__name__)

_RECOVERED = 0.9  # the share of its declared rate at which a slow stream is trusted again


class Link:
    """Finds the stream, reads it, finds it again, and says once what has changed.

    `rows` has the stream's row for each of the model's channels.
    """

    def __init__(
        self,
        model: Model,
        wanted: str | None,
        names: Sequence[str] | None,
        counters: Counters,
        ready: threading.Event,
    ) -> None:
        self.feed: Feed | None = None
        self.rows = np.arange(0)
        self.state = LinkState()
        self._model, self._wanted, self._names, self._counters = model, wanted, names, counters
        self._ready = ready
        self._search: Search | None = None
        self._name = ""  # of the stream that was last connected
        self._broken = True  # whether samples were lost since the last piece
        self._slow: str | None = None
        self._fast = False

    def read(self, count: int, timeout: float, stop: threading.Event) -> Piece | None:
        """Up to `count` samples that are fit to decode, within about `timeout` seconds."""
        if self._search and self._search.done.wait(0.0 if self.feed else timeout):
            self._adopt(self._search)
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
            return self._admit(piece)
        if self.feed.is_silent and not self.feed.was_paused:
            self._bear_silence(self.feed)
        return None

    def look(self) -> None:
        """Search for a stream, and say how that is going."""
        if not self._search:
            self._search = Search(self._model, self._wanted, self._names, self._ready)
        if self._search.problem:
            self.state.set("bad_signal", self._search.problem)
        elif self._name:
            advice = "Waiting for it to come back; check the amplifier's program."
            self.state.set("no_signal", f'The stream "{self._name}" has ended. {advice}')
        else:
            fitting = f"a stream with the model's channels at {self._model.rate:g} Hz"
            what = f'the stream "{self._wanted}"' if self._wanted else fitting
            advice = "`online-bci streams` lists those on the network."
            self.state.set("no_signal", f"Waiting for {what}. {advice}", logging.INFO)

    def note_window(self) -> None:
        """A window has been decoded, so all is well."""
        self.state.set(None, f'Decoding "{self._name}".', logging.INFO)

    def drop_backlog(self, feed: Feed, missed: float) -> None:
        """Give up `missed` seconds of signal, and all that waits behind them."""
        self._counters.drops += round((missed + feed.held / self._model.rate) / self._model.hop)
        feed.drop()
        self._broken = True
        self.state.set(
            "late",
            "Dropped samples that were too old to act on. If this recurs, the computer or the "
            "network is too busy.",
        )

    def close(self) -> None:
        """Disconnect, and stop searching."""
        self._end_search()
        if self.feed:
            self.feed.inlet.close()
        self.feed = None

    def _adopt(self, search: Search) -> None:
        assert search.found
        match, inlet = search.found
        self.close()
        self._counters.reconnections += bool(self._name)
        self._name = inlet.advert.name
        # From now on only this stream will do: another that fits is another person's head.
        self._wanted = self._wanted or self._name
        self.rows = np.array(match.rows)
        self._connect(inlet)
        self.state.set("no_signal", f"Connected to {inlet.advert}.", logging.INFO)
        for notice in match.notices:
            logger.info(notice)

    def _connect(self, inlet: Inlet) -> None:
        self.feed, self._broken, self._slow = Feed(inlet), True, None

    def _lose(self) -> None:
        self.close()
        self.look()

    def _end_search(self) -> None:
        if self._search:
            self._search.close()
        self._search = None

    def _shed_pause(self, feed: Feed, stop: threading.Event) -> None:
        """Part of the backlog is still with the sender. A new subscription begins after it."""
        if not self._search:  # or there was no signal to miss
            self.drop_backlog(feed, now() - feed.looked)
        feed.inlet.close()
        self._connect(Inlet(feed.inlet.advert, cancel=stop))

    def _admit(self, piece: Piece) -> Piece | None:
        self._end_search()
        if self._slow:
            self._broken = True
            self.state.set("bad_signal", self._slow)
            return None
        if piece.after_gap and not self.state.fault:
            self.state.set("no_signal", f'Samples of "{self._name}" are missing. Starting anew.')
        piece.after_gap |= self._broken
        self._broken = False
        return piece

    def _bear_silence(self, feed: Feed) -> None:
        if not (feed.pace.is_overdue(now()) or now() - feed.pace.heard > LONGEST_BURST):
            self.state.set("no_signal", self.state.sentence)
            return
        if not self._search:  # a sender that hangs may be started again beside itself
            self._search = Search(
                self._model, self._wanted, self._names, self._ready, feed.inlet.advert.uid
            )
        self.state.set(
            "no_signal",
            f'The stream "{self._name}" is connected but sends nothing. '
            "Check the amplifier, its battery and its link.",
        )

    def _check_rate(self, feed: Feed) -> None:
        if feed.held or not (rates := feed.pace.measured_rates()):
            return
        low, high = rates
        declared = feed.pace.rate
        both = f'"{self._name}" declares {declared:g} Hz but delivers {(low + high) / 2:.0f} Hz.'
        if high < SLOW * declared and not self._slow:
            self._slow = f"{both} Check the wireless link, and the rate that its program is set to."
        elif low > _RECOVERED * declared:
            self._slow = None
        if high < FAST * declared:
            feed.pace.forget_lead()
        elif low > FAST * declared and not self._fast:
            self._fast = True
            logger.info(f"{both} That is fine for a replay; an amplifier is set to a wrong rate.")
