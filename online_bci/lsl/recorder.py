"""Writing live streams to XDF as they arrive."""

import logging
import math
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from online_bci.errors import BCIError
from online_bci.lsl.discovery import Advert, Finder
from online_bci.lsl.inlet import Inlet, StreamLost
from online_bci.lsl.library import now
from online_bci.recordings.events import event_name
from online_bci.recordings.formats.xdf.writer import XdfWriter
from online_bci.text import listing
from online_bci.threads import alongside

logger = logging.getLogger(__name__)

SILENCE = 2.0  # s without a sample until a signal is lost; some amplifiers send once a second
_PULL, _FLUSH = 0.1, 0.25  # s; together, the most that a crash loses
_OFFSET_EVERY = 5.0  # s, as LabRecorder does
_SURVEY = 1.0  # s for all streams to answer
_LISTED = 5.0  # s that a stream which has ended is still listed


class Track:
    """One stream of a recording, followed through losses and restarts.

    `state` is a sentence for the user. `on_samples` gets each (samples, channels) chunk of a
    signal, on the track's own thread; markers are tallied in `counts`. `heard` is the LSL time at
    which the latest sample arrived. A track that is not `expected` is not missed.
    """

    def __init__(self, name: str, *, signal: bool, expected: bool = True) -> None:
        self.name, self.signal, self.expected = name, signal, expected
        self.on_samples: Callable[[Any], None] = lambda samples: None
        self.first: Inlet | None = None  # the first connection, which later ones must resemble
        self.connected, self.connections = False, 0
        self.samples, self.heard = 0, -math.inf
        self.counts: Counter[str] = Counter()
        self.state = ""

    @property
    def flowing(self) -> bool:
        """Whether samples are arriving."""
        return self.connected and now() - self.heard < SILENCE

    def take(self, samples: Any) -> None:
        """Note samples that have been written."""
        self.samples, self.heard = self.samples + len(samples), now()
        if self.signal:
            self.on_samples(samples)
        else:  # replaced, not changed, as another thread may be reading it
            self.counts = self.counts + Counter(filter(None, (event_name(r[0]) for r in samples)))

    def say(self, state: str) -> None:
        """Change the state, with a notice if it is news."""
        if state != self.state:
            self.state = state
            logger.info("%s", state)


class Recorder:
    """Records a signal and perhaps its markers. Enter `running` to start it."""

    def __init__(self, path: Path, signal: Track, markers: Track | None = None) -> None:
        if markers and markers.name == signal.name:
            raise BCIError(
                f'--stream and --markers both name "{signal.name}". Cues in a trigger channel of '
                "the signal are recorded with it, and need no --markers."
            )
        self.path, self.signal, self.markers = path, signal, markers
        self._lock = threading.Lock()
        self._shunned: dict[str, float] = {}  # by uid, the time until which a stream is passed over

    @contextmanager
    def running(self, stop: threading.Event) -> Iterator[None]:
        """Record while the block lasts. A failure sets `stop`, and is raised at the block's end."""
        file = XdfWriter(self.path)
        try:
            with file, self.feeding(file, stop):
                yield
        finally:
            if not any(track.samples for track in (self.signal, self.markers) if track):
                self.path.unlink(missing_ok=True)  # ours, and it would only block its name

    @contextmanager
    def feeding(self, file: Any, stop: threading.Event) -> Iterator[None]:
        """As `running`, but into `file`, which has the writing methods of an XdfWriter."""
        self._file = file
        jobs = [partial(self._keep, track) for track in (self.signal, self.markers) if track]
        with closing(Finder()) as self._finder, alongside(stop, self._flush, *jobs):
            yield

    def add_stream(self, xml: str) -> Callable[[str, float], None]:
        """Add a marker stream of this process. Returns the function that records a marker."""
        with self._lock:
            number = self._file.add_stream(xml)

        def record(marker: str, stamp: float) -> None:
            with self._lock:
                self._file.write_samples(number, [[marker]], [stamp])
                self._file.write_clock_offset(number, stamp, 0.0)

        return record

    def _flush(self, stop: threading.Event) -> None:
        while not stop.wait(_FLUSH):
            with self._lock:
                self._file.flush()

    def _keep(self, track: Track, stop: threading.Event) -> None:
        while inlet := self._connect(track, stop):
            try:
                self._copy(track, inlet, stop)
            except StreamLost:
                track.say(f'The stream "{track.name}" has ended. Waiting for it to come back.')
            finally:
                track.connected = False
                inlet.close()

    def _candidates(self, track: Track) -> list[Advert]:
        named = (advert for advert in self._finder.streams() if advert.name == track.name)
        return [advert for advert in named if now() > self._shunned.get(advert.uid, 0)]

    def _connect(self, track: Track, stop: threading.Event) -> Inlet | None:
        """Wait for the track's stream. None once `stop` is set."""
        began = time.monotonic()
        while not stop.wait(0.05):
            if not self._candidates(track):
                if track.expected and not track.first and time.monotonic() - began > 2 * _SURVEY:
                    names = listing(f'"{advert.name}"' for advert in self._finder.streams())
                    track.say(f'Waiting for the stream "{track.name}". Found: {names or "none"}.')
                continue
            # A twin may not have answered yet. And a player starts once its signal has a consumer,
            # so the markers get a head start, or the first cue would be missed.
            if track.signal and not track.first:
                stop.wait(_SURVEY)
            if inlet := self._choose(track, stop):
                return inlet
        return None

    def _choose(self, track: Track, stop: threading.Event) -> Inlet | None:
        inlets = []
        for advert in self._candidates(track):
            try:
                inlets.append(Inlet(advert, cancel=stop))
            except StreamLost:
                self._shunned[advert.uid] = now() + _LISTED
        if (first := track.first) is None:
            if len(inlets) > 1:
                raise BCIError(
                    f"Several streams have that name: {listing(i.advert for i in inlets)}. "
                    "Rename or end all but one."
                )
            if inlets and track.signal and not inlets[0].advert.is_signal:
                raise BCIError(
                    f'"{track.name}" carries markers, not a signal. Give it with --markers; '
                    "`online-bci streams` lists the streams."
                )
            return inlets[0] if inlets else None
        fitting = [inlet for inlet in inlets if _layout(inlet) == _layout(first)]
        if inlets and not fitting:
            self._shunned |= {inlet.advert.uid: math.inf for inlet in inlets}
            track.say(
                f'"{track.name}" is back with other channels or another rate, and is not being '
                f"recorded. Start it as before, with {_size(first.advert)}."
            )
        fitting.sort(key=lambda inlet: inlet.advert.source_id != first.advert.source_id)
        return fitting[0] if fitting else None

    def _copy(self, track: Track, inlet: Inlet, stop: threading.Event) -> None:
        """Write what arrives, until `stop` is set or a silent stream has a successor."""
        advert = inlet.advert
        with self._lock:
            number = self._file.add_stream(inlet.xml)
        track.first = track.first or inlet
        track.connected, track.connections = True, track.connections + 1
        recording = f'Recording "{track.name}"' + (f": {_size(advert)}." if track.signal else ".")
        track.say(recording)
        began, measured, last = now(), -math.inf, False
        while not last:
            last = stop.is_set()  # one more round, for what has arrived meanwhile
            samples, stamps = inlet.pull(max(1, inlet.waiting, int(advert.rate * _PULL)), _PULL)
            if len(stamps):
                with self._lock:
                    self._file.write_samples(number, samples, stamps)
                track.take(samples)
                track.say(recording)
            elif track.signal and now() - max(began, track.heard) > SILENCE:
                track.say(f'The stream "{track.name}" sends nothing. Check the amplifier.')
                if any(other.uid != advert.uid for other in self._candidates(track)):
                    self._shunned[advert.uid] = math.inf
                    return
            if now() - measured > _OFFSET_EVERY and (offset := inlet.clock_offset()) is not None:
                measured = now()
                with self._lock:
                    self._file.write_clock_offset(number, measured - offset, offset)


def _layout(inlet: Inlet) -> tuple[object, ...]:
    return inlet.advert.count, inlet.advert.rate, inlet.source.names


def _size(advert: Advert) -> str:
    return f"{advert.count} channels at {advert.rate:g} Hz"
