"""Decoding during a run: a cursor that follows the signal, and each trial's result."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from online_bci.decoding.commands.asking import SECONDS, Question, respondent
from online_bci.decoding.decision import Decision
from online_bci.decoding.decoder import Decoder
from online_bci.decoding.reasons import MISLEADING, SENTENCES
from online_bci.model.classes import NONE, REST
from online_bci.model.model import Model
from online_bci.people.history import Result
from online_bci.recordings.timeline import REACTION
from online_bci.scoring.choices import options_of

GRACE = 1.0  # s after a trial's end in which a command still belongs to it
_CURSOR_HOP = 0.1  # s
_CURSOR_SMOOTHING = 0.2  # s; evens out the differences between the decoders
_LASTING = 4  # windows

# Gets each class's share of the way to a command, any command, and why none can come or "".
ShowCursor = Callable[[dict[str, float], str | None, str], None]


def outcome(result: Result) -> str:
    """`hit`, `wrong` or `miss` for imagery, and `quiet` or `false` for rest."""
    if result.cue == REST:
        return "false" if result.command else "quiet"
    return "miss" if result.command is None else "hit" if result.command == result.cue else "wrong"


def cued_trials(outcomes: Counter[str]) -> int:
    """How many of the trials with these outcomes asked for a class, and not for rest."""
    return outcomes["hit"] + outcomes["wrong"] + outcomes["miss"]


class Feedback:
    """Runs a model in several decoders whose windows are staggered. All of them move the cursor,
    and only the first gives commands, so these come at the model's own pace.

    `scales` are the factors to SI that the signal is known to need, and `false_commands` is how
    many a minute are accepted, if not the model's own number.
    """

    def __init__(
        self,
        model: Model,
        channels: list[str],
        show: ShowCursor,
        scales: Sequence[float] = (),
        false_commands: float | None = None,
    ) -> None:
        self.results: list[Result] = []
        self.cued_at = -math.inf  # the LSL time of the latest cue; infinite while it is being drawn
        self._model, self._show = model, show
        count = math.ceil(model.hop / _CURSOR_HOP - 1e-9)
        self._decoders = [
            Decoder(model, channels=channels, insist=n > 0, false_commands=false_commands)
            for n in range(count)
        ]
        for number, decoder in enumerate(self._decoders):
            decoder.expect_units(list(scales))
            decoder.notices.quiet = number > 0
        self._offsets = [round(n * model.hop * model.rate / count) for n in range(count)]
        self._smoothing_factor = 1 - math.exp(-model.hop / count / _CURSOR_SMOOTHING)
        self.restart()

    @property
    def warnings(self) -> list[str]:
        """What the decoder has found wrong with the signal."""
        return list(self._decoders[0].notices.warnings)

    def restart(self) -> None:
        """Start anew after a pause, which may have held a gap."""
        for decoder in self._decoders:
            decoder.reset()
        self._samples = 0
        self._decisions: list[tuple[float, Decision]] = []  # the first decoder's, with LSL times
        self._progress = dict.fromkeys(self._decoders[0].progress, 0.0)

    def take(self, chunk: np.ndarray, arrived: float) -> None:
        """Decode (channels, samples), whose last sample came at the LSL time `arrived`."""
        before, self._samples = self._samples, self._samples + chunk.shape[1]
        windows = [
            (arrived + (offset - self._samples) / self._model.rate + each.time, decoder, each)
            for decoder, offset in zip(self._decoders, self._offsets, strict=True)
            for each in decoder.push(chunk[:, max(0, offset - before) :])
        ]
        for time, decoder, decision in sorted(windows, key=lambda window: window[0]):
            if first := decoder is self._decoders[0]:
                self._decisions.append((time, decision))
            for name, share in decoder.progress.items():
                self._progress[name] += self._smoothing_factor * (share - self._progress[name])
            # A command too soon after the cue is no answer to it, here as in `judge`.
            counts = first and decision.command != NONE and time > self.cued_at + REACTION
            command = decision.command if counts else None
            self._show(dict(self._progress), command, self._obstacle())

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
            and start + REACTION + self._model.window <= time <= end + _CURSOR_HOP
        ]
        support = {name: sum(each[name] for each in inside) for name in self._model.classes}
        result = Result(
            cue=cue,
            command=fired[0][1] if fired else None,
            seconds=round(fired[0][0] - start, 2) if fired else None,
            favoured=max(support, key=support.__getitem__) if inside else None,
            answer=self._answer(start, end),
        )
        self.results.append(result)
        self._decisions.clear()
        return outcome(result)

    def _answer(self, start: float, end: float) -> str | None:
        """What a question at the cue would have got."""
        model = respondent(self._model)
        seconds = max(min(SECONDS, end - start), model.shortest_question)
        question = Question(options_of(model.classes), start, seconds)
        for time, decision in self._decisions:
            question.add(replace(decision, time=time), model)
        return question.leader.choice
