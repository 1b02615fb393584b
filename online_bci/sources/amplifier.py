"""The simulated person, or a stand-in for a real one, as a live LSL amplifier."""

import logging
import math
import threading
from collections import deque
from collections.abc import Iterator
from contextlib import closing, suppress
from functools import partial
from queue import SimpleQueue
from typing import Self

import numpy as np
from threadpoolctl import threadpool_limits

from online_bci.lsl.discovery import Finder
from online_bci.lsl.inlet import Inlet, StreamLost
from online_bci.lsl.library import now
from online_bci.lsl.outlets import MarkerOutlet, SignalOutlet
from online_bci.lsl.remarks import remarks_outlet
from online_bci.recordings.cues import (
    CANCEL,
    CROSS,
    CUE,
    END,
    PAUSE,
    Step,
    Timing,
    cue_stream,
    stated_frequencies,
    targets_marker,
)
from online_bci.recordings.events import event_name
from online_bci.recordings.vocabulary import find_events, meaning
from online_bci.simulation.person import Person
from online_bci.simulation.run import endless_trials
from online_bci.simulation.stand_in import StandIn
from online_bci.threads import alongside

logger = logging.getLogger(__name__)

_TICK = 0.02  # s between chunks
_MOST_MARKERS = 64  # in one pull
_UNITS = {
    "eeg": ("microvolts", 1e6),
    "eog": ("microvolts", 1e6),
    "mag": ("femtotesla", 1e15),
    "grad": ("tesla/m", 1.0),
}


class Amplifier:
    """Streams a person as `name`, and what it is cued to do as `name`-markers.

    The person does trials of its own until it is directed. `cues` has the latest markers, each with
    its LSL time.
    """

    def __init__(self, person: Person | StandIn, name: str, seed: int = 0) -> None:
        self.person = person
        self.cues: deque[tuple[float, str]] = deque(maxlen=1000)
        self._trials = endless_trials(person.classes, seed)
        self.own_targets = targets_marker(person.frequencies)
        self._orders: SimpleQueue[str | None] = SimpleQueue()
        self._order: str | None = None
        self._steps = self._own_steps()
        self._start, self._sent, self._step_ends = 0.0, 0, 0
        units, scales = zip(*(_UNITS[kind] for kind in person.kinds), strict=True)
        self._scale = np.array(scales, np.float32)[:, None]
        self._signal = SignalOutlet(
            name, person.channels, person.rate, kinds=person.kinds, units=units
        )
        self._markers = MarkerOutlet(f"{name}-markers")
        self._remarks = remarks_outlet(name) if isinstance(person, StandIn) else None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._signal.close()
        self._markers.close(linger=0)
        if self._remarks:
            self._remarks.close(linger=0)

    def direct(self, marker: str | None) -> None:
        """From any thread: act on a marker until told otherwise. None resumes the own trials."""
        self._orders.put(marker)

    def run(self, stop: threading.Event) -> None:
        """Stream in real time until `stop` is set."""
        self._start = now()
        while not stop.wait(_TICK):
            while not self._orders.empty():
                self._take(self._orders.get())
            due = int((now() - self._start) * self.person.rate)
            while self._sent < due:
                self._send(due)

    def _take(self, order: str | None) -> None:
        if order is not None and (frequencies := stated_frequencies(order)) is not None:
            if frequencies != self.person.frequencies:
                self.person.see(frequencies)
                self._publish(order)
            return
        if order is not None and order != self._order:
            if self._order is None and self._sent:
                self._cue(CANCEL)
            self._cue(order)
            self._steps, self._step_ends = self._own_steps(), 0
        self._order = order

    def _send(self, due: int) -> None:
        """Send samples up to number `due`, or to the end of the person's own step if sooner."""
        rate = self.person.rate
        if self._order is None:
            if self._sent >= self._step_ends:
                step = next(self._steps)
                self._cue(step.marker)
                self._step_ends = self._sent + round(step.seconds * rate)
            due = min(due, self._step_ends)
        chunk = self.person.emit(min(due - self._sent, round(rate)))
        self._sent += chunk.shape[1]
        self._signal.push(chunk * self._scale, self._start + (self._sent - 1) / rate)

    def _own_steps(self) -> Iterator[Step]:
        yield Step(PAUSE, 1.0)
        for steps in self._trials:
            yield from steps

    def _cue(self, marker: str) -> None:
        if marker == CROSS and self.person.frequencies:  # a recorder may join at any time
            self._publish(targets_marker(self.person.frequencies))
        self.person.act_on(marker)
        self.cues.append((self._publish(marker), marker))
        if self._remarks and isinstance(self.person, StandIn) and self.person.unanswered:
            self._remarks.push_sample([self.person.unanswered], now())

    def _publish(self, marker: str) -> float:
        timestamp = self._start + self._sent / self.person.rate
        self._markers.push(marker, timestamp)
        return timestamp


def follow(amplifier: Amplifier, name: str, stop: threading.Event, *, only: bool) -> None:
    """Direct the amplifier by the marker streams called `name` while any is there, until `stop`.

    A session and the game may both offer one. With `only`, the person does no trials of its own.
    """
    seen: set[str] = set()
    inlets: list[Inlet] = []
    relax_at = math.inf
    with closing(Finder()) as finder:
        while not stop.wait(_TICK / 2 if inlets else 0.1):
            for info in [a for a in finder.streams() if a.name == name and a.uid not in seen]:
                seen.add(info.uid)
                with suppress(StreamLost):
                    inlets.append(Inlet(info, cancel=stop))
                    logger.info('Following the cues of "%s".', name)
                    amplifier.direct(PAUSE)
            for inlet in list(inlets):
                try:
                    rows = inlet.pull(_MOST_MARKERS, 0.0)[0]
                except StreamLost:
                    inlets.remove(inlet)
                    if not inlets:
                        amplifier.direct(amplifier.own_targets)
                    amplifier.direct(PAUSE if only or inlets else None)
                    rows, relax_at = [], math.inf
                for row in rows:
                    relax_at = _obey(amplifier, event_name(row[0])) or relax_at
            if now() > relax_at:
                amplifier.direct(END)
                relax_at = math.inf


def _obey(amplifier: Amplifier, marker: str) -> float | None:
    """Pass a marker on, and return when to relax unasked; None where that stays as it was.

    The product's own cues last until the next. Another program's class cue lasts one trial.
    """
    if meaning(marker) == "targets":
        amplifier.direct(marker)
        return None
    named = [label for label in amplifier.person.classes if find_events(label, [marker])]
    if named and not marker.startswith(CUE):
        amplifier.direct(CUE + named[0])
        return now() + Timing().imagery
    if marker.startswith(CUE) or meaning(marker):
        amplifier.direct(marker)
        return math.inf
    return None


def simulate(
    person: Person | StandIn, name: str, seed: int, leader: str | None, stop: threading.Event
) -> None:
    """Stream the person until `stop`. With a `leader`, it does only what that stream cues."""
    only = bool(leader) or isinstance(person, StandIn)  # real trials are too few to spend unasked
    with threadpool_limits(1), Amplifier(person, name, seed) as amplifier:
        if only:
            amplifier.direct(PAUSE)
        logger.info('Streaming "%s", with cues on "%s-markers". Ctrl-C ends it.', name, name)
        following = partial(follow, amplifier, leader or cue_stream(name), only=only)
        with alongside(stop, following):
            amplifier.run(stop)
