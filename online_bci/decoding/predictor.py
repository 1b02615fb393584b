"""From samples to each window's status and probabilities."""

from collections.abc import Iterator

import numpy as np

from online_bci.classifiers.rules import softmax
from online_bci.decoding.adaptation import Adaptation
from online_bci.decoding.checks.guard import Guard
from online_bci.decoding.decision import Decision, Status
from online_bci.decoding.front_end import FrontEnd
from online_bci.decoding.notices import Notices
from online_bci.decoding.reasons import CHANGED, MISLEADING, TENSE
from online_bci.dsp.windows import Head, Tail, Windower
from online_bci.foreign.faults import EstimatorError
from online_bci.model.model import Model


class Predictor:
    """The decoder up to its commands. Its decisions have none yet, and only the checks' reasons.

    Without `notices` it logs nothing.
    """

    def __init__(self, model: Model, adapt: bool = True, notices: Notices | None = None) -> None:
        self.model = model
        self._notices, self._has_failed = notices or Notices(quiet=True), False
        self._guard = Guard(model, self._notices, adapt)
        self._front_end = FrontEnd(model.pipeline.branches, model.grid)
        self._repair, self._changed = self._guard.repair, False
        spread = model.adaptation if adapt else None
        self._adaptation = Adaptation(spread, model.classes, model.hop) if spread else None
        self._unlearned: np.ndarray | None = None
        self.features: np.ndarray | None = None  # of the latest window that passed the checks
        self.reset()

    def reset(self) -> None:
        """Start anew after a gap in the samples, with the time at 0. Adaptation carries on."""
        self.windower = Windower(self.model.grid, len(self.model.channels))
        self._front_end.interrupt()
        self._guard.reset()

    def push(self, chunk: np.ndarray) -> Iterator[Decision]:
        """Take the model's (channels, samples), and yield for each window that they close."""
        for part in self.windower.push(chunk):
            if isinstance(part, Head):
                self._prepare(part)
            else:
                yield self._predict(part)

    @property
    def channel_states(self) -> dict[str, str]:
        """Each channel's state in the last window: `ok`, `rebuilt`, or its fault."""
        states = self._guard.health.faults | dict.fromkeys(self._repair.rebuilt, "rebuilt")
        return {name: states.get(index, "ok") for index, name in enumerate(self.model.channels)}

    def _prepare(self, head: Head) -> None:
        """All that need not wait for the window's last samples."""
        if self._adaptation and self._unlearned is not None:
            self._adaptation.learn(self._unlearned)
        self._unlearned = None
        status = self._guard.judge_head(head.signal).status
        if self._guard.repair != self._repair:
            self._repair, self._changed = self._guard.repair, True
            self._front_end.mix(self._repair.matrix(self.model))
        if status == "ok":
            self._front_end.prepare(head)

    def _predict(self, tail: Tail) -> Decision:
        time = tail.end / self.model.rate
        status, reason, _ = self._guard.judge_tail(tail.window[:, self.model.grid.head - 1 :])
        if status != "ok":
            return self._refuse(time, status, reason)
        try:
            self.features = self._front_end.features(tail)
            scores = self.model.pipeline.scores(self.features)
        except EstimatorError as error:
            if not self._has_failed:  # once, as its words may differ for every window
                self._notices.tell(f"{error} Every window that it fails on is neutral.")
            self._has_failed = True
            return self._refuse(time, "artifact", "estimator")
        if not np.isfinite(scores).all():
            return self._refuse(time, "artifact", "missing")
        if self._repair.rebuilt:
            scores = scores - self._repair.score_shift(self.model)
        elif reason not in (*MISLEADING, TENSE):
            self._unlearned = scores
        if self._adaptation:
            scores = scores + self._adaptation.bias
        if self._changed:
            reason, self._changed = CHANGED, False
        shares = dict(zip(self.model.classes, softmax(scores).tolist(), strict=True))
        label = self.model.classes[scores.argmax()]
        return Decision(time=time, status="ok", label=label, probabilities=shares, reason=reason)

    def _refuse(self, time: float, status: Status, reason: str | None) -> Decision:
        self._front_end.interrupt()
        return Decision(time=time, status=status, reason=reason)
