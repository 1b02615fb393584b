"""Fitting a whole model to some of a calibration's trials, with no look at the others."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from threading import Lock
from typing import Any, NamedTuple

import msgspec
import numpy as np
from msgspec.structs import replace

from online_bci.classifiers.rules import Linear, softmax
from online_bci.classifiers.temperature import offsets
from online_bci.classifiers.vote import vote
from online_bci.decoding.checks.baseline import learn_baseline
from online_bci.decoding.checks.spectrum import SpectrumCheck, learn_spectrum
from online_bci.decoding.checks.window import WindowCheck
from online_bci.dsp.batches import batches
from online_bci.dsp.meter import Meter, Reading
from online_bci.errors import BCIError
from online_bci.features.family import Feature
from online_bci.model.classes import REST
from online_bci.model.model import Baseline, Cues, Model, Trigger
from online_bci.model.pipeline import Member
from online_bci.recordings.trials import Trial
from online_bci.scoring.splits import dealt_folds, split_trials
from online_bci.scoring.threshold import LONG_REST
from online_bci.scoring.traces import Trace
from online_bci.selection.scatter import scatter_ratios
from online_bci.training.examples import Examples
from online_bci.training.extraction import Extraction, Source
from online_bci.training.members import assemble, fit_member, member_recipes
from online_bci.training.recipe import Recipe
from online_bci.training.weighing import score_spread, weigh_members

_UNITS = {"eeg": "V", "eog": "V", "mag": "T", "grad": "T/m"}


@dataclass
class Fit:
    """A model that has no scores and no threshold yet.

    `traces` are its own cross-validation's, where the recipe has one. `candidates` is the number
    of features before selection. `rows` are the labelled examples that passed the signal check.
    """

    model: Model
    traces: list[Trace] | None
    candidates: int
    rows: np.ndarray


class _Ensemble(NamedTuple):
    """Fitted features and members. `merits` (features,) are the features' scatter ratios."""

    sources: list[Source]
    members: list[Member]
    merits: np.ndarray


class Fitter:
    """Fits one recipe to subsets of the trials. `tick` is called after each fit of the members.

    `weights` has for each recording the share of its windows that is trained on. With `few_folds`,
    there are only three, for the inner and the outer validation alike.
    """

    def __init__(
        self,
        examples: Examples,
        seed: int,
        tick: Callable[[], None] = lambda: None,
        weights: Sequence[float] | None = None,
        few_folds: bool = False,
        frequencies: dict[str, float] | None = None,
    ) -> None:
        recipe = examples.recipe
        self._recipe, self._examples, self._seed, self._tick = recipe, examples, seed, tick
        self._frequencies = frequencies or {}
        self._extraction = Extraction(examples, seed)
        self._classes, trials = examples.trials.classes, examples.trials.trials
        self._labels = np.array([self._classes.index(trial.label) for trial in trials])
        self._groups = _runs(trials)
        self._dealt = dealt_folds(self._labels) if few_folds else None
        self._outer = self._split(np.arange(len(trials)))
        # Inner folds that are outer ones leave the same training windows twice, which halves the
        # fits. Fewer than three would be too few.
        if self._outer[0].max() >= 3:
            self._groups = self._outer[0]
        self._trained_on = _thinned(examples, weights)
        self._validates = recipe.combine == "auto" or recipe.adapt
        # Folds often meet the same training windows again. After a fitted spatial step, though,
        # every fit has features of its own, whose names alone may fill the memory.
        self._remembers = self._validates and not any(step.fitted for step in recipe.spatial)
        self._ensembles: dict[bytes, _Ensemble] = {}
        self._fitting: dict[bytes, Lock] = {}

    def split(self, trials: np.ndarray) -> tuple[np.ndarray, str]:
        """A fold for each of the trials with these indices, and the name of the scheme."""
        return self._outer if len(trials) == len(self._labels) else self._split(trials)

    def _split(self, trials: np.ndarray) -> tuple[np.ndarray, str]:
        if self._dealt is not None:
            return self._dealt[trials], "sets of blocks of trials"
        return split_trials(self._labels[trials], self._groups[trials])

    def ticks(self, trials: np.ndarray) -> int:
        """How often `fit` will tick."""
        return 1 + self._validates * len(np.unique(self.split(trials)[0]))

    def fit(self, trials: np.ndarray) -> Fit:
        """Fit to the trials with these indices."""
        examples, recipe = self._examples, self._recipe
        own = np.flatnonzero(np.isin(examples.trial, trials))
        labelled = own[examples.labels[own] >= 0]
        baseline = learn_baseline(examples.reading.take(labelled), examples.recordings[0].kinds)
        clean = _passing(baseline, examples, own)
        baseline = _with_spectrum(baseline, examples, clean)
        sources, members, merits = self._ensemble(clean)

        members = [replace(member, weight=1 / len(members)) for member in members]
        traces = spread = None
        if self._validates:
            members, scores = self._cross_validate(members, trials, clean)
            traces = self._traces(baseline, own, clean, scores)
            if recipe.adapt:
                spread = score_spread(
                    scores, examples.labels[clean], self._classes, examples.grid.hop
                )

        first = examples.recordings[0]
        model = Model(
            classes=self._classes,
            channels=first.channels,
            kinds=first.kinds,
            montage=first.channels,
            unit=", ".join(dict.fromkeys(_UNITS[kind] for kind in first.kinds)),
            rate=examples.grid.rate,
            window=recipe.window,
            overlap=recipe.overlap,
            cues=Cues(examples.trials.events, examples.trials.rest, None),
            trained_on=[],
            recipe=_plain(recipe),
            scores={},
            features=_selected(sources, members, merits),
            pipeline=assemble(sources, members, recipe.combine == "vote"),
            baseline=baseline,
            adaptation=spread,
            trigger=Trigger(1.0, recipe.smoothing, recipe.hold_off),
            frequencies=self._frequencies,
        )
        return Fit(model, traces, len(merits), clean[examples.labels[clean] >= 0])

    def _traces(
        self, baseline: Baseline, rows: np.ndarray, clean: np.ndarray, scores: np.ndarray
    ) -> list[Trace]:
        """The traces of the examples `rows`, of which the `clean` ones have `scores`."""
        examples = self._examples
        probabilities = np.full((len(examples.trial), len(self._classes)), np.nan)
        probabilities[clean] = softmax(scores)
        return examples.traces(rows, probabilities[rows], _reasons(baseline, examples, clean))

    def _scores(self, sources: list[Source], members: list[Member], rows: np.ndarray) -> np.ndarray:
        """Each member's scores (members, rows, classes)."""
        values = np.hstack([source.values(self._examples, rows) for source in sources])
        return np.array([member.scores(values) for member in members])

    def _ensemble(self, rows: np.ndarray) -> _Ensemble:
        """Fit to the labelled ones of these examples."""
        rows = rows[self._trained_on[rows]]
        key = rows.tobytes()
        with self._fitting.setdefault(key, Lock()):  # another fold's thread may be at it
            ensemble = self._ensembles.get(key) or self._fit_members(rows)
            if self._remembers:
                self._ensembles[key] = ensemble
        self._tick()
        return ensemble

    def _fit_members(self, rows: np.ndarray) -> _Ensemble:
        labels, trials = self._examples.labels[rows], self._examples.trial[rows]
        if lacking := [name for index, name in enumerate(self._classes) if index not in labels]:
            raise BCIError(
                f"Too few trials of {lacking[0]} have a clean signal. Record more trials, and look "
                "at the channels with `online-bci inspect`."
            )
        sources, values = self._extraction.fit_with_values(rows)
        families = np.concatenate([source.families for source in sources])
        members = [
            fit_member(member, families, values, labels, trials, self._seed * 1000 + number)
            for number, member in enumerate(member_recipes(self._recipe))
        ]
        return _Ensemble(sources, members, scatter_ratios(values, labels))

    def _cross_validate(
        self, members: list[Member], trials: np.ndarray, rows: np.ndarray
    ) -> tuple[list[Member], np.ndarray]:
        """The members that earn their place, and their joint held-out scores for `rows`."""
        examples = self._examples
        folds = self.split(trials)[0][np.searchsorted(trials, examples.trial[rows])]
        scores = np.empty((len(members), len(rows), len(self._classes)))
        for fold in np.unique(folds):
            sources, others, _ = self._ensemble(rows[folds != fold])
            scores[:, folds == fold] = self._scores(sources, others, rows[folds == fold])

        weights = np.array([member.weight for member in members])
        if self._recipe.combine == "vote":
            return members, vote(scores)
        inside = examples.labels[rows] >= 0
        labelled = rows[inside]
        if self._recipe.estimator:  # unlike our classifiers, it may favour the commonest class
            shifts = offsets(scores[0, inside], examples.labels[labelled], len(trials))
            members = [replace(members[0], rule=Linear(np.eye(len(shifts)), shifts))]
            scores += shifts
        if self._recipe.combine == "auto":
            weights = weigh_members(
                scores[:, inside],
                examples.labels[labelled],
                examples.trial[labelled],
                folds[inside],
            )
        weighed = [replace(m, weight=float(w)) for m, w in zip(members, weights, strict=True) if w]
        return weighed, np.tensordot(weights, scores, 1)


def _runs(trials: Sequence[Trial]) -> np.ndarray:
    """Each trial's recording. One that holds only rest can't be a fold, so it joins a neighbour."""
    runs = np.array([trial.recording for trial in trials])
    cued = np.unique([trial.recording for trial in trials if trial.label != REST])
    return cued[np.maximum(np.searchsorted(cued, runs, "right") - 1, 0)]


def _thinned(examples: Examples, weights: Sequence[float] | None) -> np.ndarray:
    """Marks the labelled windows, evenly thinned out to each recording's weight.

    Every trial keeps at least one, and neighbours are much alike, so little is lost.
    """
    labelled = np.flatnonzero(examples.labels >= 0)
    shares = 1.0 if weights is None else np.array(weights)[examples.places[labelled, 0]]
    trial = examples.trial[labelled]
    place = np.arange(len(labelled)) - np.searchsorted(trial, trial) + trial % 7
    kept = np.zeros(len(examples.labels), bool)
    kept[labelled] = np.floor((place + 1) * shares) > np.floor(place * shares)
    firsts = labelled[np.unique(trial, return_index=True)[1]]
    kept[firsts[~np.isin(examples.trial[firsts], examples.trial[kept])]] = True
    return kept


def _with_spectrum(baseline: Baseline, examples: Examples, rows: np.ndarray) -> Baseline:
    """With the spectrum of these examples. Long rest has no say, as the eyes may be closed."""
    grid, trials = examples.grid, examples.trials.trials
    long = np.array([t.label == REST and t.end - t.cue >= LONG_REST for t in trials])
    rhythms = examples.reading.rhythms[rows[~long[examples.trial[rows]]]]
    spectrum = learn_spectrum(rhythms, Meter(grid.rate, grid.head).hertz, grid.hop)
    return replace(baseline, spectrum=spectrum)


def _reasons(baseline: Baseline, examples: Examples, rows: np.ndarray) -> dict[int, str]:
    """What the check of the spectrum holds against those of these examples that fail it."""
    grid, everyone = examples.grid, np.arange(len(examples.gains))
    check = SpectrumCheck(baseline, Meter(grid.rate, grid.head).hertz, grid.hop)
    signs = np.concatenate([check.signs(some, everyone) for some in _readings(examples, rows)])
    reasons = zip(rows.tolist(), map(check.update, signs), strict=True)
    return {row: reason for row, reason in reasons if reason}


def _passing(baseline: Baseline, examples: Examples, rows: np.ndarray) -> np.ndarray:
    """Those of the examples with these indices that pass the check of single windows."""
    check = WindowCheck(baseline)
    return rows[np.concatenate([check(some).sound for some in _readings(examples, rows)])]


def _readings(examples: Examples, rows: np.ndarray) -> Iterator[Reading]:
    for part in batches(len(rows), examples.reading.rhythms[0].size):
        yield examples.reading.take(rows[part])


def _selected(
    sources: Sequence[Source], members: Sequence[Member], merits: np.ndarray
) -> list[Feature]:
    features = [feature for source in sources for feature in source.features]
    columns = np.unique(np.concatenate([member.columns for member in members]))
    ranking = np.argsort(-merits[columns], kind="stable")
    return [features[column] for column in columns[ranking]]


def _plain(recipe: Recipe) -> dict[str, Any]:
    """The recipe as it comes back from a model file, without an estimator's code."""
    return msgspec.json.decode(msgspec.json.encode(recipe, enc_hook=lambda code: None))
