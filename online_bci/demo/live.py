"""The demo's person and daemon on LSL, and the score of the labels that come back."""

import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from threadpoolctl import threadpool_limits

from online_bci.daemon.daemon import Daemon
from online_bci.decoding.decision import Decision
from online_bci.demo.calibration import DIFFICULTY
from online_bci.lsl.listener import listen
from online_bci.model.classes import NONE, REST
from online_bci.model.model import Model
from online_bci.recordings import cues
from online_bci.recordings.timeline import REACTION
from online_bci.simulation.person import Person
from online_bci.sources.amplifier import Amplifier
from online_bci.threads import alongside

_STREAM = "sim"
_NAME = "demo"  # of the daemon, as the practice's game has one of the usual name


@dataclass
class LabelCounts:
    """Labels received, and how those inside one trial or rest compare with its cue."""

    classes: list[str]
    windows: int = 0
    scored: int = 0
    correct: int = 0
    commands: int = 0

    def add(self, decision: Decision, truth: str | None) -> None:
        """Count a window. One that was rejected counts as wrong."""
        self.windows += 1
        self.commands += decision.command != NONE
        self.scored += truth is not None
        self.correct += decision.label == truth

    def to_dict(self) -> dict[str, Any]:
        """The demo's JSON. `accuracy` is null while nothing has been scored."""
        return {
            "windows": self.windows,
            "scored": self.scored,
            "accuracy": self.correct / self.scored if self.scored else None,
            "chance": 1 / len(self.classes),
            "commands": self.commands,
            "classes": self.classes,
        }


def cued_throughout(markers: Iterable[tuple[float, str]], start: float, end: float) -> str | None:
    """The class, or rest, that held from a reaction time before `start` until `end`, if any."""
    onset, marker = max((cue for cue in markers if cue[0] < end), default=(end, ""))
    if onset + REACTION > start + 1e-6:
        return None
    return REST if marker == cues.REST else cues.cued_class(marker)


class Demo:
    """LSL must be confined before this is made. Enter `running` to start it."""

    def __init__(self, model: Model) -> None:
        self.model, self.labels = model, LabelCounts(model.classes)
        self.daemon = Daemon(model, stream=_STREAM, name=_NAME, alone=True)
        # Another run than the one that the model was trained on.
        person = Person(seed=1, difficulty=DIFFICULTY, frequencies=model.frequencies)
        self.amplifier = Amplifier(person, _STREAM, seed=1)

    @contextmanager
    def running(self, stop: threading.Event) -> Iterator[Iterator[Decision]]:
        """Yield the decisions that come back over LSL, from the first label until `stop`."""
        with (
            threadpool_limits(1),
            self.amplifier,
            alongside(stop, self.amplifier.run, self.daemon.run),
            listen(_NAME) as listener,
        ):
            yield self._scored(listener, stop)

    def _scored(self, decisions: Iterable[Decision], stop: threading.Event) -> Iterator[Decision]:
        for decision in decisions:
            if stop.is_set():
                return
            if decision.status not in ("no_signal", "late"):
                span = decision.time - self.model.window, decision.time
                self.labels.add(decision, cued_throughout(self.amplifier.cues.copy(), *span))
            if self.labels.windows:
                yield decision
