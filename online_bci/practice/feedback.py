"""Decoding during a run: a bar that follows the signal, and each trial's result."""

import math
from collections.abc import Callable

import numpy as np
from msgspec.structs import replace

from online_bci.decoding.decision import NONE, REST, Decision
from online_bci.decoding.decoder import Decoder
from online_bci.decoding.reasons import MISLEADING, SENTENCES
from online_bci.model.model import Model
from online_bci.practice.history import Result
from online_bci.recordings.timeline import REACTION

GRACE = 1.0  # s after a trial's end in which a command still belongs to it
_BAR_HOP = 0.1  # s
_BAR_SMOOTHING = 0.5  # s
_LASTING = 4  # windows

# Gets each class's smoothed probability, or None while the signal is disturbed; any command; and
# why no command can come, or "".
ShowBar = Callable[[dict[str, float] | None, str | None, str], None]


def outcome(result: Result) -> str:
    """`hit`, `wrong` or `miss` for imagery, and `quiet` or `false` for rest."""
    if result.cue == REST:
        return "false" if result.command else "quiet"
    return "miss" if result.command is None else "hit" if result.command == result.cue else "wrong"


class Feedback:
    """Runs a model twice: at its own pace for the commands, and on denser windows for the bar."""

    def __init__(self, model: Model, channels: list[str], show: ShowBar) -> None:
        self.results: list[Result] = []
        self._model, self._show = model, show
        dense = replace(model, overlap=max(model.overlap, 1 - _BAR_HOP / model.window))
        self._commands = Decoder(model, channels=channels)
        self._bar = Decoder(dense, channels=channels, insist=True)
        self._bar.notices.quiet = True
        self._uptake = 1 - math.exp(-dense.hop / _BAR_SMOOTHING)
        self.restart()

    def restart(self) -> None:
        """Start anew after a pause, which may have held a gap."""
        self._commands.reset()
        self._bar.reset()
        self._seconds = 0.0
        self._decisions: list[tuple[float, Decision]] = []  # each with its LSL time
        self._shares = {name: float(name == REST) for name in self._model.classes}

    def take(self, chunk: np.ndarray, arrived: float) -> None:
        """Decode (channels, samples), whose last sample came at the LSL time `arrived`."""
        self._seconds += chunk.shape[1] / self._model.rate
        command = None
        for decision in self._commands.push(chunk):
            self._decisions.append((arrived - self._seconds + decision.time, decision))
            command = command if decision.command == NONE else decision.command
        decisions = self._bar.push(chunk)
        for decision in decisions:
            for name, probability in (decision.probabilities or {}).items():
                self._shares[name] += self._uptake * (probability - self._shares[name])
        if decisions or command:
            disturbed = decisions and decisions[-1].probabilities is None
            self._show(None if disturbed else dict(self._shares), command, self._obstacle())

    def _obstacle(self) -> str:
        """What has held commands back for more than a blink."""
        latest = [each for _, each in self._decisions[-_LASTING:]]
        if len(latest) < _LASTING or any(
            d.status == "ok" and d.reason not in MISLEADING for d in latest
        ):
            return ""
        return SENTENCES.get(latest[-1].reason or "", "")

    def judge(self, cue: str, start: float, end: float) -> str:
        """Note the result of the trial between these LSL times, and return its outcome."""
        own = [(time, each) for time, each in self._decisions if time > start + REACTION]
        fired = [(t, each.command) for t, each in own if each.command != NONE and t <= end + GRACE]
        inside = [
            each.probabilities
            for time, each in own
            if each.probabilities
            and start + REACTION + self._model.window <= time <= end + _BAR_HOP
        ]
        support = {name: sum(each[name] for each in inside) for name in self._model.classes}
        result = Result(
            cue=cue,
            command=fired[0][1] if fired else None,
            seconds=round(fired[0][0] - start, 2) if fired else None,
            favoured=max(support, key=support.__getitem__) if inside else None,
        )
        self.results.append(result)
        self._decisions.clear()
        return outcome(result)
