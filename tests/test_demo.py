import numpy as np
import pytest
from scipy.signal import periodogram

from online_bci.decoding.decision import Decision
from online_bci.decoding.predictor import Predictor
from online_bci.demo.calibration import DIFFICULTY, demo_model, gauges
from online_bci.demo.live import LabelCounts, cued_throughout
from online_bci.paradigms.imagery import IMAGERY
from online_bci.paradigms.ssvep import SSVEP
from online_bci.simulation.person import Person

CUES = [(10.0, "cross"), (11.0, "cue/left"), (15.0, "end"), (15.5, "rest"), (18.5, "cancel")]


@pytest.mark.parametrize(
    "start, truth",
    [(5, None), (11.2, None), (11.5, "left"), (14, "left"), (14.2, None), (16, "rest"), (20, None)],
)
def test_only_windows_inside_one_cue_are_scored(start, truth):
    assert cued_throughout(CUES, start, start + 1) == truth


def test_a_rejected_window_counts_as_wrong():
    score = LabelCounts(["left", "right"])
    assert score.to_dict()["accuracy"] is None
    score.add(Decision(time=1, status="ok", label="left"), "left")
    score.add(Decision(time=2, status="artifact"), "left")
    score.add(Decision(time=3, status="ok", label="left"), None)
    found = score.to_dict()
    assert (found["windows"], found["accuracy"], found["chance"]) == (3, 0.5, 0.5)


def readings(model, label):
    """Each gauge's value after 3 s of that class, and the last window."""
    person = Person(seed=1, difficulty=DIFFICULTY, frequencies=model.frequencies, artifacts=False)
    person.imagine(label)
    predictor, signal = Predictor(model), person.emit(750)
    assert list(predictor.push(signal))[-1].label == label
    return {gauge.name: gauge.read(predictor.features) for gauge in gauges(model)}, signal[:, -250:]


def test_the_gauges_of_imagery_are_the_rhythms_in_microvolts():
    model = demo_model(IMAGERY)
    values, window = readings(model, "left")
    assert len(values) == len(model.features)
    assert values["C4 mu"] < values["C3 mu"] / 2
    for name, value in values.items():
        channel, rhythm = name.split()
        row = model.channels.index(channel)
        [weights] = [w / w[row] for w in model.pipeline.branches[0].projection[0] if w[row] > 0]
        low, high = {"mu": (8, 13), "beta": (16, 26)}[rhythm]
        density = periodogram(1e6 * weights @ window, 250)[1]
        assert value == pytest.approx(np.sqrt(density[low : high + 1].sum()), rel=0.1)


def test_the_gauges_of_flicker_are_the_targets():
    values, _ = readings(demo_model(SSVEP), "right")
    assert values["17 Hz"] > 2 > values["13 Hz"]
