from dataclasses import replace

import numpy as np
import pytest

import online_bci as bci
from online_bci.decoding.adaptation import Adaptation
from online_bci.model.model import ScoreSpread


def bias_after(labels, offset):
    """Scores of +-1 by class, with noise, in trials of ten windows."""
    spread = ScoreSpread(np.zeros(2), np.full(2, 0.05), np.full(2, 1.05))
    adaptation, random = Adaptation(spread, ["left", "right"], 0.5), np.random.default_rng(0)
    for score in np.repeat(labels, 10) + offset + random.normal(0, 0.5, 10 * len(labels)):
        adaptation.learn(np.array([score, -score]))
    return adaptation.bias[0]


def test_an_offset_is_learned_while_classes_take_turns():
    assert bias_after([1, -1] * 60, offset=0.8) == pytest.approx(-0.8, abs=0.1)
    assert bias_after([1, -1] * 60, offset=0) == 0


@pytest.mark.parametrize("held", [1, 0])
def test_a_held_class_or_rest_teaches_nothing(held):
    assert bias_after([held] * 120, offset=0.3) == pytest.approx(0, abs=0.02)


@pytest.fixture(scope="module")
def sessions(data):
    return [bci.read_recording(data / "graz-2b" / f"B05-session{n}-epo.fif") for n in range(1, 6)]


@pytest.fixture(scope="module")
def yesterday(sessions):
    return bci.calibrate(sessions[1:3])


def test_yesterday_s_model_does_better_with_adaptation(yesterday, sessions):
    adapted, fixed = (bci.evaluate(yesterday, sessions[3:], adapt=on) for on in (True, False))
    assert adapted["trial_accuracy"] > fixed["trial_accuracy"]


@pytest.mark.parametrize("label", ["left", "right"])
def test_two_minutes_of_one_real_class_flip_nothing(yesterday, sessions, label):
    held = [part for part in sessions[3].segments if part.events[0].name == label][:30]
    adapted, fixed = (
        bci.predict(yesterday, replace(sessions[3], segments=held), adapt=on)[-70:]
        for on in (True, False)
    )
    assert np.mean([a.label == b.label for a, b in zip(adapted, fixed, strict=True)]) > 0.9
    wrong = [sum(d.command not in ("none", label) for d in each) for each in (adapted, fixed)]
    assert wrong[0] <= wrong[1]


def test_two_minutes_of_real_rest_teach_adaptation_nothing(data):
    files = [data / "physionet" / f"S001R{run:02}.edf" for run in (6, 10, 1)]
    model = bci.calibrate(files[:2], events={"T1": "fists", "T2": "feet"}, rest="T0")
    assert model.adaptation and model.above_chance
    minute = bci.read_recording(files[2])
    rest = replace(minute, segments=minute.segments * 2)
    adapted, fixed = (bci.predict(model, rest, adapt=on) for on in (True, False))
    assert np.mean([a.label == b.label for a, b in zip(adapted, fixed, strict=True)]) > 0.95
    fired = [sum(decision.command != "none" for decision in each) for each in (adapted, fixed)]
    assert fired[0] <= fired[1] <= 6  # the most restless of the public models, at 1 a minute
