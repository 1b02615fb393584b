"""A recording in memory, whatever file it came from."""

from dataclasses import dataclass, field

import numpy as np


@dataclass(frozen=True)
class Event:
    """A cue or marker. `onset` is in seconds from its segment's first sample."""

    name: str
    onset: float
    duration: float = 0.0


@dataclass
class Segment:
    """Samples without a gap: one epoch, or the stretch between two breaks.

    `signal` is (channels, samples). `start` is in seconds from the recording's first sample, and 0
    for an epoch.
    """

    signal: np.ndarray
    events: list[Event] = field(default_factory=list)
    start: float = 0.0


@dataclass(repr=False)
class Recording:
    """The brain and eye channels of one run, with its events.

    Signals are in SI units (volts, tesla, tesla per metre) as far as the source tells.
    `kinds` has "eeg", "mag", "grad" or "eog" for each channel. `named` is false where the source
    had no channel names and they were made up. `left_out` maps every other channel of the source to
    the reason. `positions` holds the source's own sensor positions, in metres in head coordinates.
    """

    name: str
    rate: float
    channels: list[str]
    kinds: list[str]
    segments: list[Segment]
    epoched: bool = False
    named: bool = True
    left_out: dict[str, str] = field(default_factory=dict)
    positions: dict[str, tuple[float, float, float]] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)

    @property
    def seconds(self) -> float:
        """The length of the signal, without its breaks."""
        return sum(segment.signal.shape[1] for segment in self.segments) / self.rate

    def __repr__(self) -> str:
        size = f"{len(self.channels)} channels, {self.seconds:g} s at {self.rate:g} Hz"
        return f"<Recording {self.name!r}: {size}>"
