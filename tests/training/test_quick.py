"""The quicker calibration between runs."""

from copy import deepcopy
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import softmax

import online_bci as bci
from online_bci.model.upgrade import upgraded
from online_bci.scoring import splits
from online_bci.scoring.traces import Trace, probabilities_of
from online_bci.simulation.run import simulate_recording
from online_bci.training import calibration
from online_bci.training.recipe import load_recipe
from online_bci.training.weighing import tempered


@pytest.fixture(autouse=True)
def shortcuts_for_short_runs(monkeypatch):
    monkeypatch.setattr(calibration, "_MANY_TRIALS", 10)
    monkeypatch.setattr(calibration, "_QUICK_WINDOWS", 300)
    monkeypatch.setattr(splits, "_HALF_A_RUN", 12)  # a whole one of these


@pytest.fixture(scope="module")
def runs():
    shape = {"channels": 14, "rate": 100, "minutes": 1, "difficulty": 0.2}
    return [simulate_recording(seed=seed, **shape) for seed in range(4)]


def quick(runs, jobs=1):
    return calibration.run_calibration(runs, load_recipe("auto"), jobs=jobs, quick=True)


def relabelled(run, names):
    """With the cues of left and right replaced by `names`, a function of their list."""
    (part,) = (run := deepcopy(run)).segments
    cues = [i for i, event in enumerate(part.events) if event.name in ("cue/left", "cue/right")]
    for index, name in zip(cues, names([part.events[i].name for i in cues]), strict=True):
        part.events[index] = replace(part.events[index], name=str(name))
    return run


@pytest.mark.slow
def test_a_held_out_run_has_no_say_in_its_scores_at_any_number_of_jobs(runs):
    first = quick(runs)
    assert first.model.above_chance
    swap = {"cue/left": "cue/right", "cue/right": "cue/left"}
    again = quick([*runs[:3], relabelled(runs[3], lambda names: map(swap.get, names))], jobs=2)
    assert [trace.recording for trace in first.traces] == [3, 2, 1]  # the latest 300 windows
    np.testing.assert_array_equal(again.traces[0].probabilities, first.traces[0].probabilities)
    assert not np.allclose(
        again.traces[1].probabilities, first.traces[1].probabilities, 0, 0.01, True
    )


@pytest.mark.slow
def test_shuffled_labels_score_at_chance(runs):
    random = np.random.default_rng(0)
    scores = [
        quick([relabelled(run, random.permutation) for run in runs]).model.scores["asked"]
        for _ in range(2)
    ]
    spread = 0.5 / np.sqrt(sum(each["trials"] for each in scores))
    assert np.mean([each["accuracy"] for each in scores]) < 0.5 + 2 * spread


def test_the_verdict_on_a_later_day_is_not_that_of_the_earlier_days_model(monkeypatch):
    monkeypatch.setattr(calibration, "_QUICK_WINDOWS", 400)
    shape = {"channels": 4, "rate": 100, "minutes": 2, "difficulty": 0}
    runs = [simulate_recording(seed=seed, **shape) for seed in range(6)]
    for run in runs[4:]:  # today the cap is on the wrong way round
        run.segments[0].signal = run.segments[0].signal[::-1].copy()
    weights = [0.2] * 4 + [1, 1]
    model = calibration.run_calibration(
        runs, load_recipe("auto"), weights=weights, quick=True
    ).model
    assert model.scores["asked"]["accuracy"] > 0.75


def test_the_held_out_scores_are_a_decoder_s_to_the_last_bit(runs, monkeypatch):
    models, replay = [], calibration._replay
    monkeypatch.setattr(calibration, "_replay", lambda *a: models.append(a[0]) or replay(*a))
    trace = quick(runs).traces[0]
    decisions = bci.Decoder(upgraded(models[0]), insist=True).push(runs[3].segments[0].signal)
    np.testing.assert_array_equal(trace.probabilities, probabilities_of(decisions, 3))


@pytest.mark.parametrize("windows", [230, 245])  # the last run alone, and with a trial before it
def test_a_recipe_with_no_validation_has_other_folds_to_set_a_trigger_by(windows, monkeypatch):
    monkeypatch.setattr(calibration, "_QUICK_WINDOWS", windows)
    shape = {"channels": 3, "rate": 100, "minutes": 2, "frequencies": {"left": 13, "right": 17}}
    runs = [simulate_recording(seed=seed, difficulty=0.5, **shape) for seed in range(3)]
    scores = calibration.run_calibration(runs, load_recipe("ssvep"), quick=True).model.scores
    assert scores["validation"]["folds"] >= 2
    assert scores["commands"]["hit_rate"] > 0.8  # it is 0.92 with all trials scored
    assert scores["steering"] == "free"


@pytest.mark.parametrize(("final", "expected"), [(1 / 3, 1 / 3), (1, 1), (2, 1)])
def test_a_fold_is_no_surer_than_the_final_model(final, expected):
    scores = np.random.default_rng(0).normal(size=(50, 3))
    scores[7] = np.nan  # a rejected window

    def traces(factor):
        return [Trace(0, 0, np.arange(50.0), softmax(factor * scores, axis=1), 1.0, 100)]

    (trace,) = tempered(traces(1), own=traces(1), final=traces(final))
    np.testing.assert_allclose(trace.probabilities, traces(expected)[0].probabilities)
