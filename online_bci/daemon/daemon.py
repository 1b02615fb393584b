"""The daemon: a stream in, a decision out for every window, and neutral whenever in doubt."""

import logging
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing
from dataclasses import replace
from functools import partial

import numpy as np

from online_bci.channels.units import parse_unit
from online_bci.daemon.counters import Counters
from online_bci.daemon.link import Link
from online_bci.daemon.naming import NameWatch, refuse_taken_name
from online_bci.daemon.snapshot import Snapshot
from online_bci.daemon.suspension import Suspension
from online_bci.decoding.commands.asking import respondent
from online_bci.decoding.commands.budget import default_budget, threshold_for
from online_bci.decoding.commands.commander import check_lasting
from online_bci.decoding.decision import HOLD_LIMIT, Decision
from online_bci.decoding.decoder import Decoder
from online_bci.lsl.decision_outlets import DecisionOutlets, outlet_names
from online_bci.lsl.feed import Feed, Piece
from online_bci.lsl.library import now
from online_bci.model.model import Model

logger = logging.getLogger(__name__)

_LONGEST_WAIT = 0.1  # s; liblsl's waits are deaf to signals


class Daemon:
    """Decodes the stream named `stream`, or the only one that fits, onto the outlets of `name`.

    `channels` names the stream's channels in order, where it does not do so itself, and `rate` is
    its true rate, where it declares another or none. The class `pause_with` suspends and resumes
    commands. A daemon that is `alone` in a private LSL session doesn't wait for a rival, or for a
    twin of its stream, to answer. `observers` are called on the decoding thread after each decision
    has gone out, and must not block.
    """

    def __init__(
        self,
        model: Model,
        *,
        stream: str | None = None,
        name: str = "bci",
        adapt: bool = True,
        hold: bool = False,
        insist: bool = False,
        repeat: bool = False,
        hold_limit: float = HOLD_LIMIT,
        false_commands: float | None = None,
        channels: Sequence[str] | None = None,
        rate: float | None = None,
        pause_with: str | None = None,
        alone: bool = False,
    ) -> None:
        self.observers: list[Callable[[Snapshot], None]] = []
        self.counters = Counters()
        self.ready = threading.Event()  # set once the decoder has been loaded
        self.model, self._name = model, name
        self._insist, self._alone = insist, alone
        check_lasting(hold, repeat, hold_limit)  # now, and not once the outlets are up
        self._suspension = Suspension(model.classes, pause_with)
        self._build_decoder = partial(
            Decoder,
            model,
            adapt=adapt,
            hold=hold,
            insist=insist,
            repeat=repeat,
            hold_limit=hold_limit,
        )
        budget = default_budget(model, hold) if false_commands is None else false_commands
        self.allow_false_commands(budget)
        self._link = Link(model, stream, channels, self.counters, self.ready, rate)
        if alone:
            self._link.search.identity.survey = 0.0
        self._decoder: Decoder | None = None
        self._fresh: list[np.ndarray] = []  # the signal since the last window
        self._status, self._next_tick = "", 0.0  # of the last decision, and of the next

    @property
    def features(self) -> np.ndarray | None:
        """For observers: the (features,) of the latest window that passed the signal check."""
        return self._decoder.predictor.features if self._decoder else None

    def suspend(self, on: bool) -> None:
        """Hold back commands, or allow them again. Labels go on. Any thread may call it."""
        self._suspension.set(on)

    def allow_false_commands(self, per_minute: float) -> None:
        """Move the threshold to another budget. Any thread may call it."""
        self._threshold, self._budget = threshold_for(self.model, per_minute), per_minute

    def run(self, stop: threading.Event) -> None:
        """Decode until `stop` is set. Whatever ends it, the last decision is neutral."""
        if not self._alone:
            refuse_taken_name(self._name, stop)
        self._outlets = DecisionOutlets(self._name, respondent(self.model))
        self._link.search.on_streams = NameWatch(self._name, *self._outlets.origin).check
        logger.info(f"Publishing on {', '.join(outlet_names(self._name))}.")
        with closing(self._outlets), closing(self._link):
            try:
                self._link.look()
                self._decoder = decoder = self._prepare_decoder(stop)
                while decoder and not stop.is_set():
                    self._step(decoder, stop)
            finally:
                self._publish(Decision(time=now(), status="no_signal", reason="daemon"))
                logger.info(f"Stopped: {self.counters}.")

    def _prepare_decoder(self, stop: threading.Event) -> Decoder | None:
        """Some recipes import SciPy. For that while, the outlets tick and `stop` is heeded."""
        pool = ThreadPoolExecutor(1)
        building = pool.submit(self._build_decoder)
        pool.shutdown(wait=False)
        while wait([building], _LONGEST_WAIT).not_done:
            if stop.is_set():
                return None
            self._tick()
        self.ready.set()
        return building.result()

    def _step(self, decoder: Decoder, stop: threading.Event) -> None:
        link = self._link
        until_tick = self._next_tick - now() if link.state.fault else _LONGEST_WAIT
        piece = link.read(decoder.needed, min(max(until_tick, 0.0), _LONGEST_WAIT), stop)
        if piece and link.feed:
            self._decode(decoder, link.feed, piece)
        self._tick()

    def _decode(self, decoder: Decoder, feed: Feed, piece: Piece) -> None:
        if piece.after_gap:
            decoder.reset()
            units = filter(None, map(parse_unit, set(feed.inlet.source.units or ())))
            decoder.expect_units([factor for _, factor in units])
            self._fresh.clear()
        self._fresh.append(piece.samples.T[self._link.rows])
        decoder.threshold = self._threshold
        self._suspension.prepare(decoder)
        for decision in decoder.push(self._fresh[-1]):
            if feed.is_late:
                samples = sum(signal.shape[1] for signal in self._fresh)
                self._link.drop_backlog(feed, samples / self.model.rate)
                continue
            decision = self._suspension.apply(decision, decoder)
            self._publish(replace(decision, time=feed.time_of(piece)), piece)

    def _tick(self) -> None:
        """Keep the outlets going while there are no windows. A new fault goes out at once."""
        status = self._link.state.fault
        if status and (now() >= self._next_tick or status != self._status):
            self._publish(Decision(time=now(), status=status, reason="stream"))

    def _publish(self, decision: Decision, piece: Piece | None = None) -> None:
        self._outlets.push(decision)
        sent = now()
        self._status, self._next_tick = decision.status, sent + self.model.hop
        delay = signal = None
        if piece:
            delay = sent - min(decision.time, piece.arrived)
            self.counters.count(decision, delay)
            self._link.note_window()
            signal = np.concatenate(self._fresh, axis=1)
            self._fresh.clear()
        if self.observers:
            self._notify(self._snapshot(decision, delay, signal))

    def _snapshot(
        self, decision: Decision, delay: float | None, signal: np.ndarray | None
    ) -> Snapshot:
        live = self._decoder if signal is not None else None
        return Snapshot(
            decision=decision,
            evidence=dict(live.evidence) if live else dict.fromkeys(self.model.classes, 0.0),
            threshold=self._threshold,
            channel_states=dict(live.channel_states) if live else {},
            fires=self.model.above_chance or self._insist,
            suspended=self._suspension.on,
            stream=self._link.feed.inlet.info.name if self._link.feed else "",
            stream_state=self._link.state.sentence,
            delay=delay,
            counters=self.counters.to_dict(),
            signal=signal,
            false_commands=self._budget,
            progress=live.progress if live else {},
        )

    def _notify(self, snapshot: Snapshot) -> None:
        for observer in list(self.observers):
            try:
                observer(snapshot)
            except Exception:
                logger.exception("An observer failed, and is left out from now on.")
                self.observers.remove(observer)
