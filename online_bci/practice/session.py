"""The recorded part of a calibration session: the signal check, then the trials."""

import math
import threading
from collections.abc import Callable, Sequence
from contextlib import closing
from typing import Any

import numpy as np

from online_bci.lsl.library import now
from online_bci.lsl.outlets import MarkerOutlet
from online_bci.lsl.recorder import Recorder, Track
from online_bci.practice.contact import ContactCheck
from online_bci.practice.screen import Screen, next_action
from online_bci.recordings.cues import CANCEL, PAUSE, REST, Step, Timing, balanced, cue_stream
from online_bci.recordings.vocabulary import find_events

BREAK_EVERY = 20  # trials
_TICK = 0.01  # s
_DRAWING = 3.0  # s for the page to draw a cue; a hidden tab never does
_LATENESS = 1.5  # s that the signal may lag behind its cues
_RESTART = 5.0  # s that another program's marker stream may be away before it counts as finished


class Stopped(Exception):
    """The user has ended the session, or the recorder has failed."""


class _Interrupted(Exception):
    """The trial can't go on. Holds the title of the pause that follows."""


class Session:
    """Leads the user through a running recorder's session. Raises Stopped once `stop` is set."""

    def __init__(self, recorder: Recorder, screen: Screen, stop: threading.Event) -> None:
        self._recorder, self._screen, self._stop = recorder, screen, stop
        self._signal = recorder.signal
        self._view: dict[str, Any] = {}
        self._done = self._total = self._connection = 0

    def run_trials(self, classes: Sequence[str], each: int, timing: Timing) -> None:
        """Cue `each` trial of every class. One that is interrupted is repeated later."""
        rng = np.random.default_rng()
        labels = balanced(classes, each, rng)
        self._total = len(labels)
        with closing(MarkerOutlet(cue_stream(self._signal.name))) as outlet:
            record = self._recorder.add_stream(outlet.xml)

            def mark(marker: str, stamp: float) -> None:
                outlet.push(marker, stamp)
                record(marker, stamp)

            seconds = self._total * sum(step.seconds for step in timing.steps(""))
            minutes = math.ceil(seconds / 60)
            self._check(f"{each} trials each of {', '.join(classes)}: about {minutes} min.")
            while self._done < self._total:
                try:
                    self._trial(timing.steps(labels[self._done]), mark)
                    pause = "Take a break" if self._done % BREAK_EVERY == 0 else None
                except _Interrupted as interruption:
                    mark(CANCEL, now())
                    pause = str(interruption)
                    labels[self._done :] = rng.permutation(labels[self._done :]).tolist()
                except Stopped:
                    mark(CANCEL, now())
                    raise
                if pause and self._done < self._total:
                    mark(PAUSE, now())
                    if self._pause(pause) == "train":
                        break
            self._linger(_LATENESS)

    def listen(
        self, markers: Track, classes: Sequence[str], each: int | None, length: float
    ) -> None:
        """Record another program's trials of `length` seconds.

        It ends when that program does, when the user says so, or with `each` cue of every class.
        """
        away_since = math.inf
        with closing(ContactCheck(self._signal, self._screen)) as check:
            while self._tick() != "train":
                check.update()
                counts = markers.counts
                self._show_check(
                    "listening",
                    check,
                    markers.state,
                    counts=[f"{count} × {name}" for name, count in counts.most_common(12)],
                )
                cues = [sum(counts[n] for n in find_events(label, counts)) for label in classes]
                if each and cues and min(cues) >= each:
                    break
                away_since = math.inf if markers.connected else min(away_since, now())
                if markers.samples and now() - away_since > _RESTART:
                    break
                self._stop.wait(0.1)
        self._linger(markers.heard + length + _LATENESS - now())

    def _tick(self) -> str | None:
        """Let a moment pass, and return what the user asks for."""
        if self._stop.wait(_TICK):
            raise Stopped
        return next_action(self._screen)

    def _show(self, phase: str, **details: Any) -> None:
        if (view := {"phase": phase, **details}) != self._view:
            self._view = view
            self._screen.show(phase, **details)

    def _show_check(self, phase: str, check: ContactCheck, *more: str, **details: Any) -> None:
        message = " ".join(filter(None, [self._signal.state, check.warning, *more]))
        if check.quality or self._view.get("phase") == "listening":
            self._show(phase, message=message, quality=check.quality, **details)
        else:
            self._show("waiting", message=message)

    def _check(self, plan: str) -> None:
        with closing(ContactCheck(self._signal, self._screen)) as check:
            while not (self._tick() == "start" and check.quality):
                check.update()
                self._show_check("check", check, plan=plan)

    def _trial(self, steps: list[Step], mark: Callable[[str, float], None]) -> None:
        self._connection = self._signal.connections
        stamp = now()
        for step in steps:
            if step.marker == REST:
                # The trial counts once the signal is known to have lasted through the imagery.
                while self._signal.heard <= stamp:
                    self._watch()
                self._done += 1
            self._show("trial", marker=step.marker, done=self._done, total=self._total)
            asked = now()
            while (drawn := self._screen.drawn()) is None:
                self._watch()
                if now() - asked > _DRAWING:
                    raise _Interrupted("The page was out of sight")
            mark(step.marker, stamp := drawn)
            while now() < stamp + step.seconds:
                self._watch()

    def _watch(self) -> None:
        """Let a moment of a trial pass."""
        if self._tick() == "pause":
            raise _Interrupted("Paused")
        if not self._screen.watched:
            raise _Interrupted("The page was closed")
        if not self._signal.flowing or self._signal.connections != self._connection:
            raise _Interrupted("The signal was lost")

    def _pause(self, title: str) -> str:
        """Wait until the user wants to go on ("start"), or to stop here ("train")."""
        progress = {"done": self._done, "total": self._total}
        while True:
            ready = self._signal.flowing
            message = "Go on when you are ready." if ready else self._signal.state
            self._show("paused", title=title, message=message, resumable=ready, **progress)
            action = self._tick()
            if action == "train" or (action == "start" and ready):
                return action

    def _linger(self, seconds: float) -> None:
        """Keep recording, for the signal that belongs to the last cue."""
        self._show("training", message="Recording the last seconds.")
        until = now() + seconds
        while now() < until:
            self._tick()
