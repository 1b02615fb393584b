"""The one causal path, from samples to decisions."""

import logging
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from online_bci.channels.names import match_channels
from online_bci.classifiers.rules import softmax
from online_bci.decoding.adaptation import Adaptation
from online_bci.decoding.commands import Commander
from online_bci.decoding.decision import NONE, Decision, Status
from online_bci.decoding.front_end import FrontEnd
from online_bci.decoding.guard import Guard
from online_bci.dsp.windows import Head, Tail, Windower
from online_bci.errors import BCIError
from online_bci.model.model import Model
from online_bci.text import listing

logger = logging.getLogger(__name__)


class Decoder:
    """Decodes a stream of samples. It knows no socket, file, clock or thread.

    `channels` names the rows of the chunks. Without it they are the model's channels, or all those
    of the calibration, in their order. The unit may be any. `adapt` lets the model follow the
    day's signal, `hold` keeps a command on while its evidence lasts, and `insist` allows commands
    from a model that doesn't beat chance.

    `push` and `reset` are the public methods; the others serve the daemon.
    """

    def __init__(
        self,
        model: Model,
        *,
        channels: Sequence[str] | None = None,
        adapt: bool = True,
        hold: bool = False,
        insist: bool = False,
    ) -> None:
        if not isinstance(model, Model):
            raise BCIError(f"{model!r} is not a model. Read one with online_bci.load_model(path).")
        self.model = model
        self.fires = model.above_chance or insist
        self.threshold = model.trigger.threshold
        # The rows to take from a chunk, by the number that it has.
        self._rows: dict[int, slice | list[int]] = {}
        for layout in [model.montage, model.channels] if channels is None else [list(channels)]:
            same = layout == model.channels
            self._rows[len(layout)] = (
                slice(None) if same else match_channels(model.channels, layout)
            )

        self._guard = Guard(model)
        self._front_end = FrontEnd(model.pipeline.branches, model.grid)
        self._commander = Commander(model.trigger, model.classes, model.hop, hold)
        spread = model.adaptation if adapt else None
        self._adaptation = Adaptation(spread, model.classes, model.hop) if spread else None
        self._unlearned: np.ndarray | None = None
        self.reset()
        if not self.fires:
            logger.warning(
                "This model doesn't beat chance, so it gives labels but fires no command. "
                "Calibrate with more trials, or use --insist."
            )

    def push(self, chunk: ArrayLike) -> list[Decision]:
        """Take the next samples (channels, samples); return a decision per window they close."""
        chunk = np.asarray(chunk)
        if chunk.ndim != 2 or len(chunk) not in self._rows or chunk.dtype.kind not in "fiu":
            raise BCIError(
                f"A chunk must be numbers in the shape ({max(self._rows)} channels, samples), and "
                f"this one is {chunk.dtype} {chunk.shape}. Transpose it, or name its rows with "
                f"Decoder(model, channels=...). The model reads {listing(self.model.channels)}."
            )
        decisions = []
        for part in self._windower.push(chunk[self._rows[len(chunk)]]):
            if isinstance(part, Head):
                self._prepare(part)
            else:
                decisions.append(self._decide(part))
        return decisions

    def reset(self) -> None:
        """Start anew after a gap in the samples, with the time at 0. Adaptation carries on."""
        self._windower = Windower(self.model.grid, len(self.model.channels))
        self._front_end.interrupt()
        self._guard.reset()
        self._commander.reset()

    @property
    def needed(self) -> int:
        """The samples until there is work to do: on a window's head, or at its close."""
        return self._windower.needed

    @property
    def evidence(self) -> dict[str, float]:
        """The smoothed probabilities, which are compared with `threshold`."""
        return dict(zip(self.model.classes, self._commander.evidence, strict=True))

    @property
    def channel_states(self) -> dict[str, str]:
        """Each channel's state in the last window: `ok`, `rebuilt`, or its fault."""
        return self._guard.channel_states

    def clear_evidence(self) -> None:
        """Let no window so far count towards a command."""
        self._commander.clear()

    def _prepare(self, head: Head) -> None:
        """All that need not wait for the window's last samples."""
        if self._adaptation and self._unlearned is not None:
            self._adaptation.learn(self._unlearned)
        self._unlearned = None
        if self._guard.judge_head(head.signal) == "ok":
            self._front_end.prepare(head, self._guard.repair)

    def _decide(self, tail: Tail) -> Decision:
        time = tail.end / self.model.rate
        status = self._guard.judge_tail(tail.signal)
        if status != "ok":
            return self._reject(time, status)
        scores = self.model.pipeline.scores(self._front_end.features(tail))
        if not np.isfinite(scores).all():
            return self._reject(time, "artifact")
        if not self._guard.rebuilt:
            self._unlearned = scores
        if self._adaptation:
            scores = scores + self._adaptation.bias

        probabilities = softmax(scores).tolist()
        command = self._commander.update(probabilities)
        return Decision(
            time=time,
            status="ok",
            label=self.model.classes[scores.argmax()],
            probabilities=dict(zip(self.model.classes, probabilities, strict=True)),
            command=command if self.fires else NONE,
        )

    def _reject(self, time: float, status: Status) -> Decision:
        self._front_end.interrupt()
        self._commander.clear()
        return Decision(time=time, status=status)
