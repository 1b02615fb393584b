"""Long thoughts, spliced from real trials, and how long `--hold` keeps their command on."""

from itertools import cycle, groupby

import numpy as np

import online_bci as bci
from online_bci.simulation.material import cut_material
from online_bci.simulation.splicing import Splicer

THOUGHT, PAUSE, LONG = 15.0, 12.0, 10.0  # s

Thought = tuple[float, str]  # its start in seconds, and its class


def spliced(run: bci.Recording, cues: dict) -> tuple[np.ndarray, list[Thought]]:
    """The run's signal, and then pauses and long thoughts by turns. No trial is in two thoughts."""
    material = cut_material([run], cues["events"], cues["rest"])
    splicer, rest = (
        Splicer(run.segments[0].signal, run.rate),
        cycle(each.whole for each in material.rest),
    )
    parts, thoughts = [splicer.take(splicer.left)], []

    def play(pieces, seconds: float) -> None:
        wanted = round(seconds * run.rate)
        while wanted:
            splicer.join(next(pieces))
            parts.append(splicer.take(wanted))
            wanted -= parts[-1].shape[1]

    for name, attempts in material.attempts.items():
        trials = [attempt.task for attempt in attempts]
        each = int(THOUGHT * run.rate // (min(t.shape[1] for t in trials) - 0.2 * run.rate)) + 1
        for first in range(0, len(trials) - each + 1, each):
            play(rest, PAUSE)
            thoughts.append((sum(part.shape[1] for part in parts) / run.rate, name))
            play(iter(trials[first:]), THOUGHT)
    play(rest, PAUSE)
    return np.hstack(parts), thoughts


def holds(decisions: list[bci.Decision], thoughts: list[Thought]) -> list[tuple[float, float]]:
    """For each thought whose hold starts in time to last `LONG`: the seconds that this hold lasts,
    and those from the thought's end to the hold's."""
    hop, found = decisions[1].time - decisions[0].time, []
    runs = [list(own) for _, own in groupby(decisions, lambda decision: decision.command)]
    for start, name in thoughts:
        own = (r for r in runs if r[0].command == name and r[0].time > start + 0.5)
        if (hold := next(own, None)) and hold[0].time <= start + THOUGHT - LONG:
            found.append((len(hold) * hop, hold[-1].time + hop - start - THOUGHT))
    return found
