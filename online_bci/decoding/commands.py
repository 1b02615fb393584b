"""From each window's probabilities to commands."""

import math

from online_bci.decoding.decision import NONE, REST
from online_bci.model.model import Trigger


class Commander:
    """Smooths probabilities into evidence, and fires a class whose evidence reaches the threshold.

    After a command the evidence starts anew, once the hold-off has passed. With `hold`, the command
    instead stays on until its evidence has fallen half the way back.
    """

    def __init__(self, trigger: Trigger, classes: list[str], hop: float, hold: bool) -> None:
        self._classes, self._hold = classes, hold
        self._acting = [index for index, name in enumerate(classes) if name != REST]
        self._uptake = 1 - math.exp(-hop / trigger.smoothing)
        self._hold_off = math.ceil(trigger.hold_off / hop - 1e-9)  # windows
        # With a rest class, evidence starts at rest, so that a lingering thought fires only once.
        even = 1 / len(classes)
        self._neutral = [float(name == REST) if REST in classes else even for name in classes]
        self._threshold = trigger.threshold
        self._release = (trigger.threshold + even) / 2
        self.reset()

    def reset(self) -> None:
        """Start anew, with no hold-off running."""
        self._waiting = 0
        self.clear()

    def clear(self) -> None:
        """Drop the evidence and any held command."""
        self.evidence = self._neutral
        self._held: int | None = None

    def update(self, probabilities: list[float]) -> str:
        """The command after one more window."""
        if self._waiting:
            self._waiting -= 1
            return NONE
        self.evidence = [
            old + self._uptake * (new - old)
            for old, new in zip(self.evidence, probabilities, strict=True)
        ]
        best = max(self._acting, key=self.evidence.__getitem__)
        if self.evidence[best] <= (self._release if best == self._held else self._threshold):
            self._held = None
            return NONE
        if self._hold:
            self._held = best
        else:
            self.clear()
            self._waiting = self._hold_off
        return self._classes[best]
