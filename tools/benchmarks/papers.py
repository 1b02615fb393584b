"""The papers' recipes on the papers' data, beside the published figures (docs/results.md).

OMP_NUM_THREADS=1 python tools/benchmarks/papers.py [PART ...]
"""

import logging
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import msgspec
import numpy as np
from public_data import TASKS, graz, meg, physionet_run, print_table, subjects

import online_bci as bci
from online_bci.dsp.windows import Grid
from online_bci.model.upgrade import upgraded
from online_bci.recordings.preparation import prepare
from online_bci.recordings.trials import find_trials
from online_bci.selection.splits import random_splits
from online_bci.training.examples import Examples, cut_examples
from online_bci.training.extraction import Extraction
from online_bci.training.fitting import Fitter
from online_bci.training.members import fit_member
from online_bci.training.recipe import Recipe, load_recipe

SOBHANI = {"B01": 70.00, "B02": 52.86, "B04": 94.06, "B05": 86.88, "B07": 72.19, "B08": 91.56}


def variant(name: str, **member: Any) -> dict[str, Any]:
    """A built-in recipe with other settings for each of its members."""
    fields = msgspec.to_builtins(load_recipe(name))
    return fields | {"members": [own | member for own in fields["members"]]}


def examples_of(recordings: list[bci.Recording], recipe: Recipe, **cues: Any) -> Examples:
    trials = find_trials(recordings, window=recipe.window, **cues)
    prepared = prepare(recordings, keep_eyes=True)
    grid = Grid(prepared.rate, recipe.window, recipe.overlap)
    return cut_examples(prepared.recordings, trials, recipe, grid)


def final_fit(recordings: list[bci.Recording], recipe: Recipe) -> bci.Model:
    """The model that `calibrate` gives, without the time for its own validation."""
    examples = examples_of(recordings, recipe)
    return upgraded(Fitter(examples, seed=0).fit(np.arange(len(examples.trials.trials))).model)


def percent(share: float) -> str:
    return f"{100 * share:.1f}"


def print_with_mean(header: list[str], rows: dict[str, list[float]]) -> None:
    rows = rows | {"Mean": np.mean(list(rows.values()), axis=0).tolist()}
    print_table(header, [[name, *map(percent, row)] for name, row in rows.items()])


def print_meg(cases: dict[str, dict[str, Any]]) -> None:
    """Cross-validate on the 160 training trials, with each case's arguments for `calibrate`."""
    split = next(meg())
    recordings, rows = split.read(split.train)[0], []
    for title, arguments in cases.items():
        scores = bci.calibrate(recordings, jobs=1, **arguments).scores
        interval = "-".join(map(percent, scores["trial_interval"]))
        rows += [[title, scores["candidate_features"], percent(scores["trial_accuracy"]), interval]]
    print_table(["S1", "Features", "Accuracy", "95% interval"], rows)


def hajipour() -> None:
    print_meg({f"hajipour, seed {seed}": {"recipe": "hajipour", "seed": seed} for seed in range(3)})


def shahid() -> None:
    """The paper reads only the movement, 0 to 0.6 s: the second of these windows."""
    movement = {"window": 0.6, "overlap": 1 / 3, "interval": (0.0, 0.6)}
    three = variant("shahid", selectors=[{"selector": "pca-ranking", "keep": 3}])
    print_meg(
        {
            "shahid, the movement": {"recipe": "shahid", **movement},
            "with 3 features": {"recipe": three, **movement},
            "shahid, the whole second": {"recipe": "shahid"},
        }
    )


def sobhani() -> None:
    """Sessions 1-3 to 4-5, one decision a trial."""
    recipes = {
        "One window a trial": load_recipe("sobhani", window=3.5, overlap=6 / 7),
        "1 s windows": load_recipe("sobhani"),
    }
    rows = {}
    for split in graz():
        train, test = split.read(split.train)[0], split.read(split.test)[0]
        models = [final_fit(train, recipe) for recipe in recipes.values()]
        accuracies = [bci.evaluate(model, test)["trial_accuracy"] for model in models]
        rows[split.subject] = [SOBHANI[split.subject] / 100, *accuracies]
    print_with_mean(["Subject", "Published", *recipes], rows)


def velez_lora() -> None:
    """Five folds within each session with feedback; one window from 0.5 to 2.5 s after the cue."""
    lda = {"classifier": "lda"}
    svm = {"classifier": "svm", "scaling": "range", "cost": [0.01, 0.1, 1, 10]}
    members = {
        "PCA, LDA": ({"selector": "pca"}, lda),
        "PCA, SVM": ({"selector": "pca"}, svm),
        "Forward, LDA": ({"selector": "forward"}, lda),
        "Forward, SVM": ({"selector": "forward", "judge": "svm"}, svm),
    }
    recipes = [variant("velez-lora", selectors=[s], classifier=c) for s, c in members.values()]
    protocol = {"window": 2.0, "overlap": 0.75, "interval": (0.5, 2.5), "jobs": 1}

    def accuracies(sessions: list[bci.Recording]) -> list[float]:
        models = (bci.calibrate(sessions, recipe=recipe, **protocol) for recipe in recipes)
        return [model.scores["trial_accuracy"] for model in models]

    within, pooled = {}, []
    for split in graz():
        sessions = split.read(split.train[2:] + split.test)[0]
        within[split.subject] = np.array([accuracies([session]) for session in sessions])
        pooled.append(accuracies(sessions[1:]))
    print_with_mean(["Subject", *members], {name: own.mean(axis=0) for name, own in within.items()})
    means = [*np.mean(list(within.values()), axis=0), np.mean(pooled, axis=0)]
    titles = ["3", "4", "5", "4 and 5 together"]
    rows = [[title, *map(percent, row)] for title, row in zip(titles, means, strict=True)]
    print_table(["Session", *members], rows)


def mobiny() -> None:
    """Its data are private. These are four classes, split 70/30 by window and by trial."""
    rows, rng = {}, np.random.default_rng(0)
    recipe = load_recipe("mobiny")
    for subject in subjects("physionet", 4, "*.edf"):
        runs = [(number, events) for numbers, events in TASKS.values() for number in numbers]
        recordings = [bci.read_recording(physionet_run(subject, number)) for number, _ in runs]
        examples = examples_of(recordings, recipe, events=[events for _, events in runs])
        rows[subject] = [
            split_accuracy(own, rng, repeats=5, held_out=0.3, by_trial=by_trial)
            for own in (examples, shuffled(examples, rng))
            for by_trial in (False, True)
        ]
    header = ["Subject", "By window", "By trial", "Shuffled, by window", "Shuffled, by trial"]
    print_with_mean(header, rows)


def shuffled(examples: Examples, rng: np.random.Generator) -> Examples:
    """With the labels of whole trials shuffled."""
    trials = examples.trials
    labels = rng.permutation([trials.classes.index(trial.label) for trial in trials.trials])
    return replace(examples, labels=np.where(examples.labels < 0, -1, labels[examples.trial]))


def split_accuracy(
    examples: Examples,
    rng: np.random.Generator,
    repeats: int,
    held_out: float,
    by_trial: bool = True,
) -> float:
    """The first member's window accuracy in random splits. It is fitted to the training part."""
    rows = np.flatnonzero(examples.labels >= 0)
    labels, groups = examples.labels[rows], examples.trial[rows] if by_trial else rows
    extraction, accuracies = Extraction(examples, seed=0), []
    for train, test in random_splits(labels, groups, repeats, held_out, rng):
        (source,) = extraction.fit(rows[train])
        values, families = source.values(examples, rows), np.array(source.families)
        training = values[train], labels[train], groups[train]
        member = fit_member(examples.recipe.members[0], families, *training, seed=0)
        accuracies.append(np.mean(member.scores(values[test]).argmax(axis=1) == labels[test]))
    return float(np.mean(accuracies))


def speed() -> None:
    """Processor time, which other work on the machine disturbs least."""
    split, recipe = next(meg()), load_recipe("hajipour")
    recordings = split.read(split.train)[0]
    start = time.process_time()
    final_fit(recordings, recipe)
    print(f"hajipour's final fit on meg-wrist: {time.process_time() - start:.1f} s\n")


PARTS: dict[str, Callable[[], None]] = {
    part.__name__.replace("_", "-"): part
    for part in (hajipour, mobiny, velez_lora, shahid, sobhani, speed)
}

if __name__ == "__main__":
    logging.disable(logging.WARNING)
    if not PARTS.keys() >= set(sys.argv[1:]):
        sys.exit(f"The parts are {', '.join(PARTS)}.")
    for name in sys.argv[1:] or PARTS:
        print(f"## {name}\n")
        PARTS[name]()
