"""The public recordings that the benchmarks score on, and what is held out of each."""

import os
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import online_bci as bci
from online_bci.training.recipe import built_in_recipes

ROOT = Path(__file__).resolve().parents[2]
DATA = Path(os.environ.get("ONLINE_BCI_DATA", ROOT.parent / "shared" / "data"))
HEADSET = ["Fz", "C3", "Cz", "C4", "Pz", "PO7", "Oz", "PO8"]
IMAGERY_RECIPES = [name for name in built_in_recipes() if name != "ssvep"]
TASKS = {
    "left/right": ((4, 8, 12), {"T1": "left", "T2": "right"}),
    "fists/feet": ((6, 10, 14), {"T1": "fists", "T2": "feet"}),
}

Run = tuple[Path, dict[str, str] | None]  # a file, and its events' classes


@dataclass
class Split:
    """Runs to calibrate on and runs to score. With no `test`, the calibration's own folds score."""

    subject: str
    train: list[Run]
    test: list[Run]
    rest: str | None = None
    reading: dict[str, Any] = field(default_factory=dict)

    def read(self, runs: list[Run]) -> tuple[list[bci.Recording], dict[str, Any]]:
        """The recordings, and the arguments that say where their trials are."""
        events = [events for _, events in runs]
        recordings = [bci.read_recording(path, **self.reading) for path, _ in runs]
        return recordings, {"events": events if any(events) else None, "rest": self.rest}


def subjects(folder: str, length: int, pattern: str = "*") -> list[str]:
    """The first `length` characters of the files' names."""
    if not (DATA / folder).is_dir():
        sys.exit(f"There is no {DATA / folder}. Set ONLINE_BCI_DATA; see docs/results.md.")
    return sorted({path.name[:length] for path in (DATA / folder).glob(pattern)})


def physionet_run(subject: str, number: int) -> Path:
    return DATA / "physionet" / f"{subject}R{number:02}.edf"


def graz() -> Iterator[Split]:
    """Sessions 1-3 to sessions 4-5."""
    for subject in subjects("graz-2b", 3):
        runs: list[Run] = [
            (DATA / "graz-2b" / f"{subject}-session{n}-epo.fif", None) for n in range(1, 6)
        ]
        yield Split(subject, runs[:3], runs[3:])


def physionet_pairs(rest: str | None = None) -> Iterator[Split]:
    """Each two-class task, leaving one run out."""
    for subject in subjects("physionet", 4, "*.edf"):
        for task, (numbers, events) in TASKS.items():
            runs: list[Run] = [(physionet_run(subject, number), events) for number in numbers]
            for run in runs:
                yield Split(f"{subject} {task}", [r for r in runs if r != run], [run], rest)


def physionet_five(channels: list[str] | None = None) -> Iterator[Split]:
    """Four classes and rest, leaving out one run of each task."""
    for subject in subjects("physionet", 4, "*.edf"):
        pairs: list[list[Run]] = [
            [(physionet_run(subject, numbers[index]), events) for numbers, events in TASKS.values()]
            for index in range(3)
        ]
        for pair in pairs:
            train = [run for other in pairs if other != pair for run in other]
            yield Split(subject, train, pair, "T0", {"channels": channels})


def meg() -> Iterator[Split]:
    """Five blocks of trials."""
    for subject in subjects("meg-wrist", 2):
        yield Split(subject, [(DATA / "meg-wrist" / f"{subject}-train-epo.fif", None)], [])


def meg_competition() -> Iterator[Split]:
    """The competition's own protocol: the 160 training trials to the 74 test trials."""
    for subject in subjects("meg-wrist", 2):
        train, test = (
            DATA / "meg-wrist" / f"{subject}-{part}-epo.fif" for part in ("train", "test")
        )
        yield Split(subject, [(train, None)], [(test, None)])


def print_table(header: list[str], rows: list[list[Any]]) -> None:
    """Print Markdown."""
    for row in [header, ["---"] * len(header), *rows]:
        print("| " + " | ".join(map(str, row)) + " |")
    print(flush=True)
