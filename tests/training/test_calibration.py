from copy import deepcopy
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import online_bci as bci
from online_bci.channels.sources import NOT_PICKED
from online_bci.dsp.resampling import resample
from online_bci.recordings.preparation import prepare
from online_bci.simulation.run import simulate_recording
from online_bci.training.calibration import run_calibration
from online_bci.training.recipe import load_recipe


def simulate(seed=0, **options):
    defaults = {"channels": 8, "rate": 125, "minutes": 2.5, "difficulty": 0.2}
    return simulate_recording(seed=seed, **defaults | options)


def families(model):
    return {feature.family for feature in model.features}


@pytest.mark.slow
def test_a_held_out_run_has_no_say_in_the_model_that_scores_it():
    runs = [simulate(seed, minutes=1.5) for seed in range(3)]
    recipe = load_recipe("auto")
    (trace,) = [t for t in run_calibration(runs, recipe).traces if t.recording == 2]

    relabelled = deepcopy(runs)
    swap = {"cue/left": "cue/right", "cue/right": "cue/left"}
    last = relabelled[2].segments[0]
    last.events = [replace(event, name=swap.get(event.name, event.name)) for event in last.events]
    (again,) = [t for t in run_calibration(relabelled, recipe).traces if t.recording == 2]
    np.testing.assert_array_equal(again.probabilities, trace.probabilities)


@pytest.mark.slow
def test_rhythms_are_chosen_for_imagery_and_the_slow_signal_for_slow_fields():
    assert "slow signal" not in families(bci.calibrate([simulate()]))
    run = simulate(modality="meg", difficulty=1)
    (segment,) = run.segments
    wave = 0.5 * segment.signal.std() * np.sin(2 * np.pi * 2 * np.arange(4 * 125) / 125)
    for event in segment.events:  # the same power for both classes, so no rhythm tells them apart
        start = round(round(2 * event.onset) * 62.5)
        sign = {"cue/left": 1, "cue/right": -1}.get(event.name, 0)
        segment.signal[0, start : start + len(wave)] += (
            sign * wave[: segment.signal.shape[1] - start]
        )
    model = bci.calibrate([run])
    assert model.above_chance
    assert model.features[0].family == "slow signal"


def test_the_real_meg_set_is_decoded_from_the_slow_signal(data):
    model = bci.calibrate([data / "meg-wrist" / "S1-train-epo.fif"])
    assert families(model) == {"slow signal"}
    assert model.scores["trials"] == 160
    assert model.scores["window_accuracy"] > 0.58


@pytest.mark.slow
def test_a_headset_with_few_trials_works():
    model = bci.calibrate([simulate(difficulty=0.4, minutes=2.2)])
    assert model.scores["trials_by_class"]["left"] <= 8
    scores = bci.evaluate(model, [simulate(1, difficulty=0.4, minutes=4)])
    assert scores["above_chance"]
    assert scores["balanced_accuracy"] > 0.55


@pytest.mark.slow
def test_runs_may_differ_in_order_unit_and_rate(caplog):
    caplog.set_level("INFO")
    first, second = simulate(0), simulate(1, rate=250)
    second.channels = [name.upper() for name in reversed(second.channels)]
    second.segments[0].signal = second.segments[0].signal[::-1] * 1e6
    model = bci.calibrate([first, second])
    assert (model.rate, model.channels) == (125, first.channels)
    assert model.scores["rejected"] < 0.1
    assert model.scores["window_accuracy"] > 0.7
    assert "resampled" in caplog.text
    assert "scaled to the unit" in caplog.text


def test_a_file_at_another_rate_is_decoded_in_its_own_time(model):
    run = simulate_recording(seed=5, minutes=1, artifacts=False)
    doubled = replace(run.segments[0], signal=resample(run.segments[0].signal, Fraction(2)))
    plain, fast = (bci.predict(model, r) for r in (run, replace(run, rate=500, segments=[doubled])))
    assert [decision.time for decision in fast] == [decision.time for decision in plain]
    assert np.mean([a.label == b.label for a, b in zip(plain, fast, strict=True)]) > 0.8


@pytest.mark.parametrize("fault, mark", [(0, "flat"), (0.1875, "railed"), (np.nan, "missing")])
@pytest.mark.parametrize("start", [0, 9000])
@pytest.mark.slow
def test_a_dead_channel_is_left_out_with_a_notice(fault, mark, start, caplog):
    caplog.set_level("INFO")
    run = simulate()
    run.segments[0].signal[0, start:] = fault
    model = bci.calibrate([run])
    assert model.channels == run.channels[1:]
    assert f"{run.channels[0]} ({mark})" in caplog.text
    assert bci.Decoder(model).push(run.segments[0].signal[:, -125:])[0].status == "ok"


def test_channels_that_were_not_picked_do_not_hide_a_dead_one(caplog):
    caplog.set_level("INFO")
    run = replace(simulate(minutes=1), left_out={f"E{n}": NOT_PICKED for n in range(20)})
    run.segments[0].signal[0] = 0
    assert len(prepare([run], keep_eyes=False).left_out) == 21
    assert f"Channels left out: {run.channels[0]} (flat)." in caplog.text


@pytest.mark.slow
def test_an_average_reference_with_more_channels_than_samples_works():
    run = simulate(channels=128, rate=100, minutes=2)
    run.segments[0].signal -= run.segments[0].signal.mean(axis=0)
    assert bci.calibrate([run]).above_chance


@pytest.mark.slow
def test_magnetometers_and_gradiometers_work_together():
    run = simulate(modality="meg", channels=12, minutes=4)
    run.kinds = ["mag", "grad", "grad"] * 4
    run.segments[0].signal[np.array(run.kinds) == "grad"] *= 40
    model = bci.calibrate([run])
    assert model.above_chance
    in_femto = run.segments[0].signal * np.array([1e15, 1e13, 1e13] * 4)[:, None]
    assert [d.label for d in bci.Decoder(model).push(in_femto)] == [
        decision.label for decision in bci.predict(model, run)
    ]


@pytest.mark.slow
def test_nan_and_offsets_in_the_calibration_do_no_harm():
    run = simulate()
    run.segments[0].signal = run.segments[0].signal.astype(float) + 0.18
    run.segments[0].signal[:, 5000:5200] = np.nan
    assert bci.calibrate([run]).scores["window_accuracy"] > 0.7


@pytest.mark.slow
def test_the_threshold_follows_the_budget_and_holds_on_a_new_run():
    runs, new = [simulate(0, difficulty=0.6, minutes=8)], [simulate(1, difficulty=0.6, minutes=15)]
    model = bci.calibrate(runs, false_commands=0.5)
    strict, loose = (bci.evaluate(model, new, false_commands=n)["commands"] for n in (None, 4))
    assert strict["threshold"] > loose["threshold"]
    assert strict["false_per_minute"] <= 1
    assert strict["false_per_minute"] < loose["false_per_minute"] <= 5
    assert strict["hit_rate"] < loose["hit_rate"]


@pytest.mark.slow
def test_the_slider_expects_the_hits_that_the_verdict_rests_on():
    model = bci.calibrate([simulate_recording(channels=4, rate=100, minutes=2, difficulty=0.1)])
    (own,) = [each for each in model.trade_off if each.false_commands == model.false_commands]
    assert 0 < own.hit_rate == model.scores["commands"]["hit_rate"]


def test_evaluate_warns_of_a_run_that_the_model_was_trained_on(model, caplog):
    bci.evaluate(model, [simulate_recording(seed=1, minutes=1)])
    assert "too good" not in caplog.text
    bci.evaluate(model, [simulate_recording(seed=100, minutes=6)])
    assert "too good" in caplog.text


def test_evaluate_drops_no_trial_silently(model, caplog):
    run = simulate_recording(seed=1, minutes=1)
    (part,) = run.segments
    part.events = [replace(e, name="B") if e.name == "cue/right" else e for e in part.events]
    bci.evaluate(model, [run])
    assert "no trial of right. These events are not scored: B" in caplog.text
    with pytest.raises(bci.BCIError, match="no event C"):
        bci.evaluate(model, [run], events={"C": "right"})


@pytest.mark.slow
def test_one_class_a_file_is_warned_of(caplog):
    runs = [simulate(seed, classes=[name], minutes=1) for seed, name in enumerate(["left", "feet"])]
    assert not bci.calibrate(runs).scores["validation"]["interleaved"]
    assert "far too good" in caplog.text


def test_a_file_at_512_hz_keeps_its_times(model):
    run = simulate_recording(rate=512, minutes=0.2)
    assert [decision.time for decision in bci.predict(model, run)] == list(np.arange(1, 12.1, 0.5))


@pytest.mark.slow
def test_evaluate_counts_the_commands_that_predict_gives(model):
    run = simulate_recording(seed=9, minutes=3)
    cues = [event for event in run.segments[0].events if event.name.startswith("cue/")]
    ends = [event.onset for event in run.segments[0].events if event.name == "end"]
    fired, firsts = [d for d in bci.predict(model, run) if d.command != "none"], []
    for cue in cues:
        end = min(onset for onset in ends if onset > cue.onset)
        own = [decision.command for decision in fired if cue.onset < decision.time <= end + 1]
        firsts.append(own[:1] == [cue.name.removeprefix("cue/")])
    assert bci.evaluate(model, [run])["commands"]["hit_rate"] == np.mean(firsts) > 0.2


@pytest.mark.parametrize(
    "runs, options, message",
    [
        (lambda: [simulate(minutes=0.5)], {}, "Too few trials"),
        (lambda: [simulate(), simulate()], {}, "same signal"),
        (lambda: [simulate(), simulate(1, channels=6)], {}, "missing"),
        (lambda: [simulate()], {"events": {"cue/left": "none"}}, "can't be named"),
        (lambda: [simulate()], {"overlap": 1}, "--overlap is 1, and must be <= 0.95"),
        (lambda: [simulate()], {"false_commands": 0}, "--false-commands is 0"),
        (lambda: [], {}, "no recording"),
    ],
)
def test_mistakes_are_named(runs, options, message):
    with pytest.raises(bci.BCIError, match=message):
        bci.calibrate(runs(), **options)
