"""Calibration: a model from labelled recordings, with scores from trials that it never saw."""

import logging
import os
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import count, groupby
from numbers import Integral, Real
from typing import Any

import numpy as np
from joblib import Parallel, delayed
from msgspec.structs import replace
from threadpoolctl import threadpool_limits

from online_bci.decoding.checks.repair import measure_losses
from online_bci.decoding.predictor import Predictor
from online_bci.dsp.windows import Grid
from online_bci.errors import BCIError
from online_bci.limits import LEAST_TRIALS
from online_bci.model.classes import REST
from online_bci.model.model import Model
from online_bci.paradigms.table import paradigm_of
from online_bci.recordings.preparation import fingerprint, prepare, read_all
from online_bci.recordings.recording import Recording
from online_bci.recordings.trials import Events, Interval, Trials, find_trials
from online_bci.scoring.accuracy import accuracy_scores, command_scores, outcomes
from online_bci.scoring.choices import asked_scores, fit_weight
from online_bci.scoring.tally import Course, Tally
from online_bci.scoring.threshold import LONG_REST, Thresholds
from online_bci.scoring.traces import Trace, replay
from online_bci.scoring.verdict import NOT_INTERLEAVED, steering
from online_bci.training.estimator import load_estimator, warn_of_misfit
from online_bci.training.examples import Examples, cut_examples
from online_bci.training.fitting import Fit, Fitter
from online_bci.training.recipe import Recipe, RecipeChoice, RecipeSource
from online_bci.training.targets import target_frequencies
from online_bci.training.weighing import tempered

logger = logging.getLogger(__name__)

_MANY_VALUES = 40_000  # windows x channels
_MANY_TRIALS = 80
_QUICK_WINDOWS = 1000  # that are trained on, and that are scored; about two runs
_LOSS_WINDOWS = 48  # on which the loss of each channel is tried


@dataclass
class Calibration:
    """A model, and what its report is drawn from.

    `recordings` have the model's channels. `quality` marks every channel of the montage. `traces`
    are the held-out decisions. `tallies` has their commands at each of the model's settings.
    """

    model: Model
    recordings: list[Recording]
    trials: Trials
    quality: dict[str, str]
    traces: list[Trace]
    tallies: list[Tally]


def calibrate(
    recordings: Sequence[Any],
    *,
    events: Events | None = None,
    rest: str | None = None,
    interval: Interval | None = None,
    recipe: RecipeSource | None = None,
    window: float | None = None,
    overlap: float | None = None,
    false_commands: float | None = None,
    mains: float | None = None,
    seed: int = 0,
    jobs: int | None = None,
    progress: Callable[[float], None] | None = None,
    weights: Sequence[float] | None = None,
    frequencies: Mapping[str, float] | None = None,
    estimator: Any = None,
    band: tuple[float, float] | None = None,
) -> Model:
    """Train a model on recordings, paths, or MNE Raw or Epochs. Its `scores` are held-out ones.

    `events` maps events to classes, or lists those that keep their names, or has one such entry for
    each recording. `progress` is called with the share done. `weights` says how much each recording
    counts, from above 0 to 1. `frequencies` has the Hz of each class's flickering target.
    `estimator` is a scikit-learn classifier of (windows, channels, samples), which gets the signal
    in `band`. The other arguments are the flags of `online-bci calibrate`.
    """
    flags = {"window": window, "overlap": overlap, "false_commands": false_commands, "mains": mains}
    own = load_estimator(estimator, band, recipe is not None)
    choice = RecipeChoice(recipe, own, **flags)
    settings = (events, rest, interval, seed, jobs, progress, weights)
    return run_calibration(read_all(recordings), choice, *settings, frequencies=frequencies).model


def run_calibration(
    recordings: Sequence[Recording],
    recipe: Recipe | RecipeChoice,
    events: Events | None = None,
    rest: str | None = None,
    interval: Interval | None = None,
    seed: int = 0,
    jobs: int | None = None,
    progress: Callable[[float], None] | None = None,
    weights: Sequence[float] | None = None,
    quick: bool = False,
    frequencies: Mapping[str, float] | None = None,
) -> Calibration:
    """Validate the recipe, then fit it to all trials.

    For each fold a whole model is fitted without it, and the decoder replays the fold's signal.
    `quick` is for the pause between two runs. With many trials it takes fewer folds, trains on
    fewer of each trial's windows, and scores only the latest trials.
    """
    _check_arguments(seed, jobs, progress, weights, len(recordings))
    weights = [1.0] * len(recordings) if weights is None else weights
    trials = find_trials(
        recordings, events=events, rest=rest, interval=interval, window=recipe.window
    )
    for notice in trials.notices:
        logger.info(notice)
    check_trials(trials)
    acting = [name for name in trials.classes if name != REST]
    frequencies = target_frequencies(recordings, trials, frequencies)
    if isinstance(recipe, RecipeChoice):
        recipe = recipe.for_paradigm(paradigm_of(frequencies))
    frequencies = frequencies or dict(zip(acting, recipe.frequencies, strict=False))
    recipe, rules = recipe.for_targets(list(frequencies.values())), paradigm_of(frequencies).rules
    if not interleaved(trials):
        logger.warning(NOT_INTERLEAVED)
    prepared = prepare(recordings, keep_eyes=any(step.fitted for step in recipe.spatial))
    grid = Grid(prepared.rate, recipe.window, recipe.overlap)
    check_grid(grid)

    # One BLAS thread each: the folds fill the cores, and results don't depend on their number.
    with threadpool_limits(1):
        examples = cut_examples(prepared.recordings, trials, recipe, grid, 1 if jobs == 1 else 2)
        ticks, total, tell = count(1), 1, progress or (lambda share: None)
        few_folds = quick and len(trials.trials) >= _MANY_TRIALS
        weights = _within_budget(weights, examples) if quick else weights
        fitter = Fitter(
            examples, seed, lambda: tell(next(ticks) / total), weights, few_folds, frequencies
        )
        everything = np.arange(len(trials.trials))
        folds, scheme = fitter.split(everything)
        scored = _latest_trials(examples) if quick else everything
        tested = np.unique(folds[scored])
        total = sum(map(fitter.ticks, [everything, *(everything[folds != f] for f in tested)]))

        def validate(fold: int) -> tuple[Fit, list[Trace]]:
            fit = fitter.fit(everything[folds != fold])
            return fit, _replay(fit.model, examples, scored[folds[scored] == fold])

        tasks = [*map(delayed(validate), tested), delayed(fitter.fit)(everything)]
        *validated, final = Parallel(jobs or _default_jobs(examples), backend="threading")(tasks)
        some = final.rows[np.unique(np.linspace(0, len(final.rows) - 1, _LOSS_WINDOWS).astype(int))]
        losses = measure_losses(final.model, list(map(examples.raw, some)))
        if recipe.estimator:
            warn_of_misfit(recipe.estimator, final.model)

    traces = [trace for _, own in validated for trace in own]
    results = outcomes(traces, trials.trials)
    scores = accuracy_scores(results, trials.classes, folds[[r.trial.group for r in results]])
    course, tested_on = Course(traces, trials, grid), []
    for fit, own in validated:
        # A recipe with no validation of its own takes a fold's trigger from the other folds.
        inner = fit.traces or [trace for trace in traces if all(trace is not t for t in own)]
        thresholds = Thresholds(Course(inner, trials, grid), fit.model.trigger, rules)
        tested_on.append((thresholds, Course(own, trials, grid)))
    if quick and final.traces:  # few folds, of several days, differ most
        alike = [tempered(own, fit.traces or own, final.traces) for fit, own in validated]
        course = Course([trace for own in alike for trace in own], trials, grid)
    thresholds = Thresholds(course, final.model.trigger, rules)
    trigger = thresholds.trigger(recipe.false_commands)
    trade_off, tallies = thresholds.sweep(recipe.false_commands, tested_on)
    tally = tallies[[each.false_commands for each in trade_off].index(recipe.false_commands)]
    scores |= {
        "commands": command_scores(
            tally if scores["above_chance"] else tally.silenced(), trigger.threshold, trials
        ),
        "asked": asked_scores(course, fit_weight(course)),
        "validation": {"by": scheme, "folds": len(validated), "interleaved": interleaved(trials)},
        "candidate_features": final.candidates,
        "left_out": prepared.left_out,
        "longest_rest_seconds": max(map(len, thresholds.rests), default=0) * grid.hop,
    }
    if recipe.estimator and recipe.estimator.pretrained:
        scores["validation"]["pretrained"] = True
    seconds = None if interval is None else (float(interval[0]), float(interval[1]))
    model = replace(
        final.model,
        montage=prepared.montage,
        cues=replace(final.model.cues, interval=seconds),
        trained_on=list(map(fingerprint, prepared.recordings)),
        sources=[recording.name for recording in recordings],
        scores=scores | {"steering": steering(scores)},
        trigger=trigger,
        trade_off=trade_off,
        losses=losses,
    )
    return Calibration(model, prepared.recordings, trials, prepared.quality, traces, tallies)


def _check_arguments(seed: Any, jobs: Any, progress: Any, weights: Any, recordings: int) -> None:
    whole = isinstance(seed, Integral) and isinstance(jobs, Integral | None)
    if not whole or not 0 <= int(seed) < 2**20 or jobs == 0:
        raise BCIError("--seed must be a whole number from 0 to 1048575, and --jobs at least 1.")
    if progress and not callable(progress):
        raise BCIError("`progress` is called with the share done. Give a function, such as print.")
    if weights is None:
        return
    listed = isinstance(weights, Collection) and len(weights) == recordings
    if not listed or not all(isinstance(w, Real) and 0 < float(w) <= 1 for w in weights):
        raise BCIError("`weights` needs a number for each recording, above 0 and at most 1.")


def check_trials(trials: Trials) -> None:
    """Refuse what is too little to train and validate on."""
    counts = {name: sum(trial.label == name for trial in trials.trials) for name in trials.classes}
    if len(counts) < 2:
        raise BCIError(
            f"There is only one class, {trials.classes[0]}. A model needs at least two: name "
            "another with --events, or the rest with --rest."
        )
    if few := [f"{name} has {number}" for name, number in counts.items() if number < LEAST_TRIALS]:
        raise BCIError(
            f"Too few trials: {', '.join(few)}, and each class needs at least {LEAST_TRIALS} "
            "(20 or more work well). Record more, or leave the class out of --events."
        )


def interleaved(trials: Trials) -> bool:
    """Whether the classes take turns. Where each has one stretch of time or one file to itself,
    anything that drifts tells them apart, and no validation can see that."""
    labels = [trial.label for trial in trials.trials if trial.label != REST]
    if len(set(labels)) < 2:
        labels = [trial.label for trial in trials.trials]
    return len(list(groupby(labels))) > len(set(labels))


def check_grid(grid: Grid) -> None:
    """Refuse windows that hold too few samples."""
    if grid.rate < 16 or grid.length < 8 or grid.hop * grid.rate < 1:
        raise BCIError(
            f"A rate of {grid.rate:g} Hz is too low for windows of {grid.window:g} s every "
            f"{grid.hop:g} s. Check --rate, or use a longer --window or less --overlap."
        )


def _default_jobs(examples: Examples) -> int:
    """Each job holds its own features, so a large calibration gets fewer."""
    if examples.recipe.estimator:  # it may not be safe on threads
        return 1
    large = len(examples.labels) * len(examples.gains) > _MANY_VALUES
    return min(2 if large else 4, os.cpu_count() or 1)


def _within_budget(weights: Sequence[float], examples: Examples) -> list[float]:
    """The weights in the same proportions, and so low that few windows are trained on."""
    windows = np.take(weights, examples.places[examples.labels >= 0, 0]).sum()
    return [weight * min(1, _QUICK_WINDOWS / windows) for weight in weights]


def _latest_trials(examples: Examples) -> np.ndarray:
    """The indices of the trials that hold the last windows, and of the last long rest."""
    trials = examples.trials.trials
    rests = [t.group for t in trials if t.label == REST and t.end - t.cue >= LONG_REST]
    return np.union1d(examples.trial[-_QUICK_WINDOWS:], np.array(rests[-1:], int))


def _replay(model: Model, examples: Examples, trials: np.ndarray) -> list[Trace]:
    """Decode the stretches of signal that belong to these trials."""
    predictor, traces = Predictor(model), []
    for stretch in examples.stretches(np.flatnonzero(np.isin(examples.trial, trials))):
        run, part, first_end = examples.places[stretch[0]].tolist()
        # Where a hop isn't a whole number of samples, the last window may end a sample later.
        samples = slice(first_end - model.grid.length, examples.places[stretch[-1], 2] + 1)
        traces.append(replay(predictor, examples.recordings, run, part, samples))
    return traces
