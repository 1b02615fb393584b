"""The question that the assisted game asks at a junction."""

import msgspec

from online_bci.daemon.snapshot import Snapshot
from online_bci.model.model import Model

ASKING = 4.0  # s


class Ask(msgspec.Struct):
    """From the page. Its `id` comes back with the answer."""

    id: int
    choices: tuple[str, str]


class Junction:
    """One question, asked at the LSL time `since`."""

    def __init__(self, ask: Ask, model: Model, since: float) -> None:
        self._ask, self._since, self._window = ask, since, model.window
        self._sums = dict.fromkeys(ask.choices, 0.0)

    def hear(self, snapshot: Snapshot) -> dict[str, object] | None:
        """The answer for the page, once there is one. Its choice is None where it is unclear."""
        decision = snapshot.decision
        if decision.probabilities and decision.time - self._window >= self._since:
            for choice in self._sums:
                self._sums[choice] += decision.probabilities[choice]
        if decision.time < self._since + ASKING:
            return None
        best = max(self._sums, key=self._sums.__getitem__)
        return {"id": self._ask.id, "choice": best if self._sums[best] else None}
