"""Counting the commands that a trace would give: right, wrong, and in rest."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from online_bci.decoding.commands import Commander
from online_bci.decoding.decision import NONE, REST
from online_bci.model.model import Trigger
from online_bci.recordings.trials import Span, Trial, Trials
from online_bci.scoring.traces import Trace, windows_of

_GRACE = 1.0  # s after a trial's end in which a command still belongs to it
_RESTING, _NEITHER = -1, -2


@dataclass
class Tally:
    """`delays` has the seconds from cue to command for each trial whose first command was right,
    and `wrong` counts those where it wasn't. `false` counts commands in `rest_seconds` of rest."""

    trials: int = 0
    delays: list[float] = field(default_factory=list)
    wrong: int = 0
    false: int = 0
    rest_seconds: float = 0.0
    seconds: float = 0.0

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(*(mine + vars(other)[name] for name, mine in vars(self).items()))

    def silenced(self) -> "Tally":
        """The same trials and time with no command, as from a model that doesn't beat chance."""
        return Tally(self.trials, rest_seconds=self.rest_seconds, seconds=self.seconds)


class Course:
    """Traces, with what the person was asked to do in each window.

    Rest is the trials of the class `rest` or, where there are none, the time between trials.
    """

    def __init__(self, traces: Sequence[Trace], trials: Trials, hop: float) -> None:
        self.classes, self._hop = trials.classes, hop
        by_segment: dict[tuple[int, int], list[Trial | Span]] = defaultdict(list)
        has_rest = any(trial.label == REST for trial in trials.trials)
        parts: list[Trial | Span] = [*trials.trials, *([] if has_rest else trials.idle)]
        for part in parts:
            by_segment[part.recording, part.segment].append(part)
        self._stretches = [
            (
                trace,
                trace.probabilities.tolist(),
                *_ask(trace, by_segment[trace.recording, trace.segment]),
            )
            for trace in traces
        ]

    def tally(self, trigger: Trigger) -> Tally:
        """Replay the traces through the decoder's own command logic."""
        tally, commander = Tally(), Commander(trigger, self.classes, self._hop, hold=False)
        for trace, probabilities, cued, owners in self._stretches:
            tally.trials += len(cued)
            tally.seconds += self._hop * len(owners)
            tally.rest_seconds += self._hop * owners.count(_RESTING)
            commander.reset()
            answered = set()
            for window, (row, owner) in enumerate(zip(probabilities, owners, strict=True)):
                if row[0] != row[0]:  # NaN: rejected
                    commander.clear()
                elif (command := commander.update(row)) == NONE:
                    continue
                elif owner == _RESTING:
                    tally.false += 1
                elif owner >= 0 and owner not in answered:
                    answered.add(owner)
                    if command == cued[owner].label:
                        tally.delays.append(float(trace.times[window] - cued[owner].cue))
                    else:
                        tally.wrong += 1
        return tally


def _ask(trace: Trace, parts: list[Trial | Span]) -> tuple[list[Trial], list[int]]:
    """The trace's trials other than rest, and for each window the index of its trial among them."""
    owners, times = np.full(len(trace.times), _NEITHER), trace.times - 1e-6
    cued = []
    for part in parts:
        if isinstance(part, Span):
            owners[(times > part.start) & (times <= part.stop)] = _RESTING
        elif part.label == REST:
            owners[(times > part.cue) & (times <= part.end)] = _RESTING
        elif len(windows_of(part, trace.times, trace.window, trace.rate)):
            cued.append(part)
    for index, trial in reversed(list(enumerate(cued))):  # where two meet, the earlier one wins
        owners[(times > trial.cue) & (times <= trial.end + _GRACE)] = index
    return cued, owners.tolist()
