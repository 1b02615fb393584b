"""Scoring several recipes on several people's recordings."""

import csv
import logging
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import Any

from joblib import Parallel, delayed, parallel_config
from joblib.externals.loky.process_executor import TerminatedWorkerError

from online_bci.errors import BCIError, missing_extra
from online_bci.files import replacing
from online_bci.recordings.reading import read_recording
from online_bci.recordings.trials import Events, Interval
from online_bci.text import printable
from online_bci.training.calibration import run_calibration
from online_bci.training.recipe import Recipe, RecipeChoice

FIGURES = (
    "trials",
    "window_accuracy",
    "trial_accuracy",
    "balanced_accuracy",
    "kappa",
    "chance",
    "above_chance",
)


def compare(
    people: Mapping[str, tuple[Sequence[Path], Events | None]],
    recipes: Sequence[Recipe],
    *,
    rest: str | None,
    interval: Interval | None,
    reading: Mapping[str, Any],
    seed: int,
    jobs: int | None,
    cluster: str | None,
) -> Iterator[dict[str, Any]]:
    """A row of held-out figures for each person and recipe. One that fails has an `error`.

    `people` has each person's files and events. A cluster's workers must see the same paths.
    """
    tasks = [
        delayed(_score)(
            person,
            [file.absolute() for file in files],  # a link's sidecars lie beside the link
            recipe,
            reading,
            (events, rest, interval),
            seed,
        )
        for person, (files, events) in people.items()
        for recipe in recipes
    ]
    with _workers(cluster):
        order = "generator_unordered" if cluster else "generator"  # Dask offers no other
        try:
            yield from Parallel(jobs or -1, return_as=order, batch_size=1)(tasks)
        except TerminatedWorkerError as error:
            raise BCIError(
                "The system ended a worker, most likely for lack of memory. Use fewer --jobs."
            ) from error


def _score(
    person: str,
    files: list[Path],
    recipe: Recipe,
    reading: Mapping[str, Any],
    cues: tuple[Events | None, str | None, Interval | None],
    seed: int,
) -> dict[str, Any]:
    row: dict[str, Any] = {"person": person, "recipe": recipe.name}
    try:
        recordings = [read_recording(file, **reading) for file in files]
        # An estimator gets the settings of this person's paradigm.
        choice = RecipeChoice(None, recipe.estimator) if recipe.estimator else recipe
        with redirect_stdout(sys.stderr):  # what an estimator prints is no result
            scores = run_calibration(recordings, choice, *cues, seed, jobs=1).model.scores
    except BCIError as error:
        return row | dict.fromkeys(FIGURES) | {"error": str(error)}
    except MemoryError:
        return row | dict.fromkeys(FIGURES) | {"error": "Memory ran out. Use fewer --jobs."}
    return row | {figure: scores[figure] for figure in FIGURES} | {"error": None}


@contextmanager
def _workers(cluster: str | None) -> Iterator[None]:
    if cluster is None:
        yield
        return
    try:
        from dask.distributed import Client
    except ImportError:
        raise missing_extra("Clusters", "cluster") from None
    logging.getLogger("distributed").setLevel(logging.ERROR)
    try:
        client = Client(cluster, timeout=10)
    except (OSError, ValueError) as error:
        raise BCIError(
            f"No Dask scheduler answers at {cluster} ({error}). Start `dask scheduler` and "
            "`dask worker ADDRESS`, and give the address that the scheduler prints."
        ) from None
    with client, parallel_config(backend="dask", client=client):
        yield


def write_csv(rows: list[dict[str, Any]], path: Path) -> None:
    """Save the rows of a comparison."""

    def as_text(value: Any) -> Any:
        """A spreadsheet would run a name such as =1+1, and a terminal its escape codes."""
        if not isinstance(value, str):
            return value
        return "'" * value.lstrip().startswith(("=", "+", "-", "@")) + printable(value)

    with replacing(path) as scratch, scratch.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(rows[0])
        writer.writerows(map(as_text, row.values()) for row in rows)
