"""The demo's person, their model, and its features in plain words."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from online_bci.features.channelwise import PerChannel
from online_bci.model.model import Model
from online_bci.paradigms.paradigm import Paradigm
from online_bci.simulation.run import simulate_recording
from online_bci.training.calibration import calibrate

CLASSES = ("left", "right")
DIFFICULTY = 0.1  # a gifted pilot, so that a held key gets its command at the first try
_MINUTES = 2.0
_RHYTHMS = {"mu": (8, 13), "beta": (16, 26)}  # Hz
# The textbook's decoder of imagery. The default one takes longer to fit, and selects dozens of
# features that no page could explain.
_IMAGERY_RECIPE = {
    "name": "demo",
    "smoothing": 1.0,
    "spatial": [{"step": "laplacian"}],
    "filters": [{"filter": "notch"}],
    "features": [{"family": "band-power", "bands": list(_RHYTHMS.values()), "log": True}],
    "members": [
        {"selectors": [{"selector": "scatter", "keep": 4}], "classifier": {"classifier": "lda"}}
    ],
}


def demo_model(paradigm: Paradigm, progress: Callable[[float], None] | None = None) -> Model:
    """Calibrate on a run of the demo's person, whose markers state any frequencies."""
    frequencies = paradigm.frequencies_for(CLASSES, {})
    run = simulate_recording(
        seed=0, minutes=_MINUTES, difficulty=DIFFICULTY, frequencies=frequencies
    )
    recipe = None if frequencies else _IMAGERY_RECIPE
    return calibrate([run], recipe=recipe, jobs=1, progress=progress)


@dataclass(frozen=True)
class Gauge:
    """A selected feature, for people. It is a log power, which is read in `unit`."""

    name: str
    detail: str
    column: int
    unit: str
    scale: float = 1.0
    exponent: float = 1.0  # a half for an amplitude

    def read(self, features: np.ndarray) -> float:
        """Its value, from all (features,) of a window."""
        return self.scale * math.exp(self.exponent * features[self.column])


def gauges(model: Model) -> list[Gauge]:
    """One for each feature that the classifier of a `demo_model` reads."""
    (branch,), (member,) = model.pipeline.branches, model.pipeline.members
    if not isinstance(branch.extractor, PerChannel):
        return [
            Gauge(f"{hertz:g} Hz", f"{label} target", column, "× noise")
            for column, (label, hertz) in enumerate(model.frequencies.items())
        ]
    found = []
    for column in member.columns.tolist():
        row, band = divmod(column, len(_RHYTHMS))
        weights = branch.projection[0, row]  # a Laplacian's are greatest at its own channel
        rhythm, (low, high) = list(_RHYTHMS.items())[band]
        name = f"{model.channels[weights.argmax()]} {rhythm}"
        found.append(Gauge(name, f"{low}–{high} Hz", column, "µV", 1e6 / weights.max(), 0.5))
    return found
