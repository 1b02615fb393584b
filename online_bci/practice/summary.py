"""What a session came to, for the page that ends it."""

from collections import Counter
from collections.abc import Sequence
from itertools import dropwhile
from typing import Any

from online_bci.people.history import Began, History, Recorded, Run
from online_bci.practice.feedback import cued_trials, outcome
from online_bci.practice.programme import TITLES


def summary(history: History, headline: str, laps: Sequence[object]) -> dict[str, Any] | None:
    """The latest session's runs, whichever way they steered, or None if nothing was done in it.

    The hits are those of the runs with feedback that were not left out.
    """
    began = history.last(Began)
    today = History(list(dropwhile(lambda entry: entry is not began, history.entries)))
    titles = {run.file: TITLES[run.kind] for run in today.all(Run)}
    runs = [run for run in today.all(Recorded) if run.trials and run.file in titles]
    if not (runs or laps):
        return None
    rows, total = [], Counter[str]()
    for run in runs:
        counts = Counter(map(outcome, run.results))
        if run.file in history.left_out:
            rows.append([titles[run.file], "left out", ""])
        elif cued_trials(counts):
            rows.append([titles[run.file], _hits(counts), str(counts["wrong"])])
            total += counts
        else:
            rows.append([titles[run.file], "no feedback", ""])
    figures = [(len(runs), "run" if len(runs) == 1 else "runs")]
    scores = [(_hits(total), "hit"), (total["wrong"], "wrong")] if cued_trials(total) else []
    driven = [(len(laps), "lap" if len(laps) == 1 else "laps")] if laps else []
    return {
        "figures": [{"value": str(v), "name": name} for v, name in [*figures, *scores, *driven]],
        "headline": headline,
        "runs": rows,
        "laps": laps,
    }


def _hits(counts: Counter[str]) -> str:
    return f"{counts['hit']} of {cued_trials(counts)}"
