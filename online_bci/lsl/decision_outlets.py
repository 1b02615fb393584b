"""The daemon's four outlets."""

import time
from collections.abc import Sequence

from online_bci.decoding.decision import Decision
from online_bci.errors import BCIError
from online_bci.lsl.outlets import LINGER, MarkerOutlet, Outlet

PROBABILITIES = "Probabilities"  # that outlet's type


def outlet_names(name: str) -> list[str]:
    """The outlets of the daemon `name`, in the order in which a decision is pushed."""
    if not name.strip():
        raise BCIError("A daemon's name can't be empty. Give one with --name, such as bci.")
    return [f"{name}-{part}" for part in ("labels", "commands", "probabilities", "status")]


class DecisionOutlets:
    """Gives each outlet a sample per decision, with the decision's time as its stamp."""

    def __init__(self, name: str, classes: Sequence[str], hop: float) -> None:
        labels, commands, probabilities, status = outlet_names(name)
        self._classes = classes
        self._labels = MarkerOutlet(labels)
        self._commands = MarkerOutlet(commands)
        channels = [{"label": label, "type": "Probability"} for label in classes]
        self._probabilities = Outlet(probabilities, PROBABILITIES, channels, 1 / hop, "float32")
        self._status = MarkerOutlet(status)

    def push(self, decision: Decision) -> None:
        """Send one decision."""
        self._labels.push(decision.label, decision.time)
        self._commands.push(decision.command, decision.time)
        shares = decision.probabilities or {}
        values = [shares.get(label, 0.0) for label in self._classes]
        self._probabilities.push_sample(values, decision.time)
        self._status.push(decision.status, decision.time)

    def close(self) -> None:
        """Leave the network, once consumers have had time for the last decision."""
        outlets = (self._labels, self._commands, self._probabilities, self._status)
        if any(outlet.has_consumers for outlet in outlets):
            time.sleep(LINGER)
        for outlet in outlets:
            outlet.close(linger=0.0)
