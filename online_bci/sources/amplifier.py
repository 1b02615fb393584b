"""The simulated person as a live LSL amplifier."""

import logging
import threading
from collections import deque
from collections.abc import Iterator
from contextlib import closing, suppress
from functools import partial
from queue import SimpleQueue
from typing import Self

from threadpoolctl import threadpool_limits

from online_bci.lsl.discovery import Finder
from online_bci.lsl.inlet import Inlet, StreamLost
from online_bci.lsl.library import now
from online_bci.lsl.outlets import MarkerOutlet, SignalOutlet
from online_bci.recordings.cues import CANCEL, CUE, END, PAUSE, Step, Timing, cue_stream, cued_class
from online_bci.recordings.events import event_name
from online_bci.recordings.vocabulary import find_events, meaning
from online_bci.simulation.person import Person
from online_bci.simulation.run import endless_trials
from online_bci.threads import alongside

logger = logging.getLogger(__name__)

_TICK = 0.02  # s between chunks
_UNITS = {"eeg": ("microvolts", 1e6), "mag": ("femtotesla", 1e15)}


class Amplifier:
    """Streams a person as `name`, and what it is cued to do as `name`-markers.

    The person does trials of its own until it is directed. `cues` has the latest markers, each with
    its LSL time.
    """

    def __init__(self, person: Person, name: str, seed: int = 0) -> None:
        self.person = person
        self.cues: deque[tuple[float, str]] = deque(maxlen=1000)
        self._trials = endless_trials(person.classes, seed)
        self._orders: SimpleQueue[str | None] = SimpleQueue()
        self._order: str | None = None
        self._steps = self._own_steps()
        self._start, self._sent, self._step_ends = 0.0, 0, 0
        names, kind = person.sensors.names, person.sensors.kind
        unit, self._scale = _UNITS[kind]
        count = len(names)
        self._signal = SignalOutlet(
            name, names, person.rate, kinds=[kind] * count, units=[unit] * count
        )
        self._markers = MarkerOutlet(f"{name}-markers")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._signal.close()
        self._markers.close(linger=0)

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
        stamp = self._start + self._sent / self.person.rate
        self.person.imagine(cued_class(marker))
        self.cues.append((stamp, marker))
        self._markers.push(marker, stamp)


def follow(amplifier: Amplifier, name: str, stop: threading.Event, *, only: bool) -> None:
    """Direct the amplifier by the marker stream `name` whenever that is there, until `stop`.

    With `only`, the person does no trials of its own in between.
    """
    ended: set[str] = set()
    with closing(Finder()) as finder:
        while not stop.wait(0.1):
            fresh = (a for a in finder.streams() if a.name == name and a.uid not in ended)
            if (advert := next(fresh, None)) is None:
                continue
            with suppress(StreamLost), closing(Inlet(advert, cancel=stop)) as inlet:
                logger.info('Following the cues of "%s".', name)
                amplifier.direct(PAUSE)
                _obey(amplifier, inlet, stop)
            ended.add(advert.uid)
            amplifier.direct(PAUSE if only else None)


def _obey(amplifier: Amplifier, inlet: Inlet, stop: threading.Event) -> None:
    """Pass on the product's own cues as they are. Another program's class cue lasts one trial."""
    relax_at = float("inf")
    while not stop.is_set():
        for row in inlet.pull(1, 0.05)[0]:
            marker = event_name(row[0])
            named = [label for label in amplifier.person.classes if find_events(label, [marker])]
            if named and not marker.startswith(CUE):
                amplifier.direct(CUE + named[0])
                relax_at = now() + Timing().imagery
            elif marker.startswith(CUE) or meaning(marker):
                amplifier.direct(marker)
                relax_at = float("inf")
        if now() > relax_at:
            amplifier.direct(END)
            relax_at = float("inf")


def simulate(
    person: Person, name: str, seed: int, leader: str | None, stop: threading.Event
) -> None:
    """Stream the person until `stop`. With a `leader`, it does only what that stream cues."""
    with threadpool_limits(1), Amplifier(person, name, seed) as amplifier:
        if leader:
            amplifier.direct(PAUSE)
        logger.info('Streaming "%s", with cues on "%s-markers". Ctrl-C ends it.', name, name)
        following = partial(follow, amplifier, leader or cue_stream(name), only=bool(leader))
        with alongside(stop, following):
            amplifier.run(stop)
