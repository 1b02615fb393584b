"""What the daemon tells those who watch it."""

from dataclasses import dataclass, field

import numpy as np

from online_bci.decoding.decision import Decision


@dataclass(frozen=True)
class Snapshot:
    """A decision, and the daemon's state just after it.

    `evidence` is by class, and fires a command at `threshold`, unless `fires` is off (the model is
    not above chance) or commands are `suspended`. `stream` is the source's name, or "", and
    `stream_state` a plain sentence about it. `delay` is the seconds from the window's last sample
    to the decision. `counters` has windows, rejections, drops, reconnections and commands. `signal`
    is (model's channels, samples new in this window), in the stream's own unit. `delay` and
    `signal` are None where there was no window. `false_commands` is the budget a minute in force.
    `progress` has each acting class's share of the way to its command, where there was a window.
    """

    decision: Decision
    evidence: dict[str, float]
    threshold: float
    channel_states: dict[str, str]
    fires: bool
    suspended: bool
    stream: str
    stream_state: str
    delay: float | None
    counters: dict[str, int]
    signal: np.ndarray | None
    false_commands: float = 1.0
    progress: dict[str, float] = field(default_factory=dict)
