"""A calibrated model: all that the decoder needs, as data."""

import os
from pathlib import Path
from typing import Annotated, Any

import msgspec
import numpy as np

from online_bci.dsp.meter import Meter
from online_bci.dsp.windows import Grid
from online_bci.errors import BCIError
from online_bci.features.family import Feature
from online_bci.limits import MAX_CHANNELS, MAX_CLASSES, MAX_RATE, MAX_WINDOW_SECONDS
from online_bci.model.archive import damaged, read_archive, write_archive
from online_bci.model.pipeline import Pipeline

Names = Annotated[list[str], msgspec.Meta(min_length=1, max_length=MAX_CHANNELS)]
Seconds = Annotated[float, msgspec.Meta(gt=0, le=3600)]
WindowSeconds = Annotated[float, msgspec.Meta(ge=0.2, le=MAX_WINDOW_SECONDS)]
Overlap = Annotated[float, msgspec.Meta(ge=0, le=0.95)]
Share = Annotated[float, msgspec.Meta(gt=0, le=1)]
Budget = Annotated[float, msgspec.Meta(gt=0, le=600)]  # false commands a minute

CALIBRATE_ANEW = (
    "This model is from an earlier release, and doesn't hold the thresholds for other numbers of "
    "false commands. Calibrate anew from its recordings: online-bci calibrate FILE... -o MODEL"
)


class Spectrum(msgspec.Struct, frozen=True):
    """The `usual` log power (channels, 4) in the theta, alpha, low and high beta bands. With open
    eyes, alpha's rise over beta is `usual_alpha` and at most `most_alpha`. `ripples` is how the log
    spectrum of 6-30 Hz departs from a power law."""

    usual: np.ndarray
    usual_alpha: float
    most_alpha: float
    ripples: np.ndarray


class Baseline(msgspec.Struct, frozen=True):
    """What the calibration's signal looked like, in the calibration's unit.

    `usual` and `limits` (5, channels) are meter levels, `most_still` (channels,) the share of
    repeated samples that is allowed, and `correlation` (channels, channels) that of 6-30 Hz.
    `most_strange` bounds how far the channels may stray from that correlation.
    """

    usual: np.ndarray
    limits: np.ndarray
    most_still: np.ndarray
    correlation: np.ndarray
    most_strange: float
    spectrum: Spectrum | None = None


class Losses(msgspec.Struct, frozen=True):
    """What rebuilding each channel from the others does: the mean `shifts` (channels, classes) of
    the scores, and the correlation (channels,) that they have `kept` with the true ones."""

    shifts: np.ndarray
    kept: np.ndarray


class ScoreSpread(msgspec.Struct, frozen=True):
    """The held-out class scores' `mean`, and their variance `within` a class and in `total`.

    Each is (classes,). Adaptation compares the live scores with them.
    """

    mean: np.ndarray
    within: np.ndarray
    total: np.ndarray


class Trigger(msgspec.Struct, frozen=True):
    """When evidence becomes a command. `smoothing` is its time constant.

    `spread` has the standard deviation of each acting class's held-out contrast; format 1 has none.
    `margin` is the lead in log odds that a class needs over the other acting ones.
    """

    threshold: Share
    smoothing: Seconds
    hold_off: Annotated[float, msgspec.Meta(ge=0, le=3600)]
    spread: list[Annotated[float, msgspec.Meta(ge=1e-6, le=1e6)]] | None = None
    margin: Annotated[float, msgspec.Meta(ge=0)] = 0.3


class Setting(msgspec.Struct, frozen=True):
    """The threshold for a budget of false commands a minute, and its held-out shares of trials."""

    false_commands: Budget
    threshold: Share
    hit_rate: float
    wrong_rate: float


class Cues(msgspec.Struct, frozen=True):
    """How the calibration read its events. `evaluate` does the same unless told otherwise."""

    events: dict[str, str]
    rest: str | None
    interval: tuple[float, float] | None


class Model(msgspec.Struct, frozen=True, kw_only=True, eq=False):
    """A calibrated model. Its public part is `classes`, `channels`, `rate` (Hz), `window` (s),
    `overlap`, `scores` and `save`; the other fields belong to the file format."""

    classes: Annotated[list[str], msgspec.Meta(min_length=2, max_length=MAX_CLASSES + 1)]
    channels: Names
    kinds: Names
    montage: Names  # all brain and eye channels of the calibration, used or not
    unit: str
    rate: Annotated[float, msgspec.Meta(ge=16, le=MAX_RATE)]
    window: WindowSeconds
    overlap: Overlap
    cues: Cues
    trained_on: list[str]  # the recordings' fingerprints
    recipe: dict[str, Any]
    scores: dict[str, Any]
    features: list[Feature]  # the selected ones, the most telling first
    pipeline: Pipeline
    baseline: Baseline
    adaptation: ScoreSpread | None
    trigger: Trigger
    trade_off: list[Setting] = []  # by rising budget
    losses: Losses | None = None
    sources: list[str] = []  # the recordings' names

    @property
    def grid(self) -> Grid:
        return Grid(self.rate, self.window, self.overlap)

    @property
    def hop(self) -> float:
        return self.grid.hop

    @property
    def above_chance(self) -> bool:
        return self.scores.get("above_chance") is True

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model. A file at `path` is replaced only once the new one is whole."""
        write_archive(self, Path(path))

    def __repr__(self) -> str:
        return f"<Model of {self.classes}: {len(self.channels)} channels at {self.rate:g} Hz>"


def load_model(path: str | os.PathLike[str]) -> Model:
    """Read a `.bci` file. It holds only data, so one from a stranger can run no code."""
    if not isinstance(path, str | os.PathLike):
        raise BCIError(f"{path!r} is not a path. Give that of a .bci file.")
    model = read_archive(Path(path), Model)
    try:
        _check_parts_fit(model)
    except (ValueError, IndexError, TypeError, ArithmeticError) as error:
        raise damaged(Path(path), f"its parts don't fit together: {error}") from None
    return model


def _check_parts_fit(model: Model) -> None:
    """Fail now, rather than at the first window of a live session."""
    channels, classes = len(model.channels), len(model.classes)
    baseline, length = model.baseline, model.grid.length
    if len(set(model.classes) - {"none"}) != classes or len(model.kinds) != channels:
        raise ValueError("its classes or channels are misnamed")
    if length < 8 or model.hop * model.rate < 1:
        raise ValueError("its windows are too short")
    shapes = [
        (baseline.usual, (5, channels)),
        (baseline.limits, (5, channels)),
        (baseline.most_still, (channels,)),
        (baseline.correlation, (channels, channels)),
    ]
    if model.adaptation:
        shapes += [(array, (classes,)) for array in msgspec.structs.astuple(model.adaptation)]
    if baseline.spectrum:
        shapes += [(baseline.spectrum.usual, (channels, 4))]
        frequencies = len(Meter(model.rate, model.grid.head).hertz) // 2
        shapes += [(baseline.spectrum.ripples, (frequencies,))]
    if losses := model.losses:
        shapes += [(losses.shifts, (channels, classes)), (losses.kept, (channels,))]
    if (spread := model.trigger.spread) is not None:
        shapes += [(np.array(spread), (len(set(model.classes) - {"rest"}),))]
    budgets = [setting.false_commands for setting in model.trade_off]
    if budgets != sorted(set(budgets)):
        raise ValueError("its settings are out of order")
    np.linalg.cholesky(baseline.correlation)

    noise, features = np.random.default_rng(0), []
    for branch in model.pipeline.branches:
        bands, rows = len(branch.filters), branch.projection.shape[1]
        if bands * rows > 64 * MAX_CHANNELS:
            raise ValueError("it has too many filters")
        shapes += [(branch.projection, (bands, rows, channels))]
        for design in branch.filters:
            shapes += [(design.sections, (len(design.sections), 6))]
            shapes += [(design.taps, (max(1, len(design.taps)),))]
            if not design.is_stable():
                raise ValueError("a filter is unstable")
        windows = noise.normal(size=(bands, rows, length // branch.step))
        features.append(branch.extractor.compute(windows, model.rate / branch.step))
    shapes += [(model.pipeline.scores(np.concatenate(features)), (classes,))]
    for array, shape in shapes:
        if array.shape != shape:
            raise ValueError(f"an array has the shape {array.shape} instead of {shape}")
