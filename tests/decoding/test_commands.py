import numpy as np
import pytest
from msgspec.structs import replace

import online_bci as bci
from online_bci.classifiers.rules import softmax
from online_bci.decoding.commands.commander import Commander
from online_bci.decoding.reasons import PATIENCE
from online_bci.dsp.windows import Grid
from online_bci.model.model import Trigger
from online_bci.model.thresholds import as_share
from online_bci.simulation.run import simulate_recording
from tests.support import ROOT

CLASSES = ["left", "right", "rest"]
TRIGGER = Trigger(as_share(2.0), smoothing=1.5, hold_off=1.0, spread=[1.0, 1.0])
FORMAT_1 = ROOT / "tests" / "releases" / "1"


def play(*script, hop=0.5, offset=(0, 0, 0), noise=0.0, trigger=TRIGGER, **options):
    """For (class, seconds) in turn: each window's time, command and reason."""
    commander = Commander(trigger, CLASSES, Grid(100, 1, 1 - hop), **options)
    thoughts = [
        CLASSES.index(name) for name, seconds in script for _ in range(round(seconds / hop))
    ]
    scores = 3 * np.diag([1, 1, 0])[thoughts] + offset
    scores = scores + np.random.default_rng(0).normal(0, noise, scores.shape) * [1, 1, 0]
    return [
        ((index + 1) * hop, commander.update(row), commander.reason)
        for index, row in enumerate(softmax(scores).tolist())
    ]


def fired(played):
    return [(time, command) for time, command, _ in played if command != "none"]


@pytest.mark.parametrize("hop", [0.5, 0.25, 0.05])
def test_the_time_to_a_command_is_the_same_at_any_overlap(hop):
    ((time, command),) = fired(play(("rest", 30), ("left", 8), hop=hop))
    assert command == "left"
    assert 30.8 <= time <= 31.5


@pytest.mark.parametrize("offset", [(0, 0, 0), (6, 6, 0), (-6, -6, 0), (2, 0, 0)])
def test_each_thought_gives_one_command_wherever_rest_lies_today(offset):
    thoughts = ["left", "right", "right", "left", "left"]
    script = [part for name in thoughts for part in ((name, 4), ("rest", 4))]
    played = play(("rest", 20), *script, offset=offset, noise=0.3)
    assert [command for _, command in fired(played)] == thoughts


def test_another_class_needs_no_rest_before_it():
    played = play(("rest", 30), ("left", 5), ("right", 5))
    assert [command for _, command in fired(played)] == ["left", "right"]


def test_a_change_of_class_is_seen_where_both_stand_far_above_rest():
    commander = Commander(TRIGGER, CLASSES, Grid(100, 1, 0.5))
    scores = [[0, 0, 0]] * 60 + [[5, 4, 0]] * 10 + [[4, 5, 0]] * 10
    commands = [commander.update(row) for row in softmax(np.array(scores, float)).tolist()]
    assert [command for command in commands if command != "none"] == ["left", "right"]


def test_nothing_fires_before_the_level_of_rest_is_known():
    played = play(("left", 10))
    assert [reason for *_, reason in played[:7]] == ["settling"] * 6 + [None]
    assert not fired(played)


@pytest.mark.parametrize("mode", [{}, {"repeat": True}, {"hold": True}])
@pytest.mark.parametrize(
    "trigger", [TRIGGER, replace(TRIGGER, spread=[1e-3] * 2, spread_seconds=0, settling=6)]
)
def test_a_state_that_doesn_t_end_is_stopped_named_and_got_over(mode, trigger):
    script = ("rest", 30), ("left", 120), ("rest", 10), ("right", 4)
    played = play(*script, noise=0.3, trigger=trigger, **mode)
    during = [time for time, _ in fired(played) if 30 < time <= 160]
    assert during and during[-1] < 47
    assert (len(during) > 3) == bool(mode) and (len(during) == 1 or mode)
    assert {reason for time, _, reason in played if 48 < time < 150} == {"stuck"}
    assert fired(played)[-1][0] > 160 and fired(played)[-1][1] == "right"


def test_a_shift_that_stays_becomes_the_new_rest():
    played = play(("rest", 30), ("left", PATIENCE + 40))
    assert len(fired(played)) == 1
    assert played[-1][2] is None


def test_a_hold_lasts_as_long_as_its_thought_and_no_longer_than_its_limit():
    def held(seconds, **options):
        return len(fired(play(("rest", 30), ("left", seconds), ("rest", 9), hold=True, **options)))

    assert 11 <= held(12) / 2 <= 14
    assert held(60, limit=5) / 2 == 5
    assert held(60, limit=40) / 2 == 40


def test_scores_that_jitter_more_than_at_calibration_don_t_run_away():
    assert len(fired(play(("rest", 300), noise=6))) <= 10


@pytest.mark.parametrize(
    "options, words",
    [
        ({"hold": True, "repeat": True}, "Choose one"),
        ({"hold_limit": float("nan")}, "--hold-limit"),
        ({"false_commands": 0}, "--false-commands"),
        ({"false_commands": "1"}, "--false-commands"),
        ({"channels": [0, 1, 2]}, "list of names"),
    ],
)
def test_options_that_make_no_sense_are_refused(model, options, words):
    with pytest.raises(bci.BCIError, match=words):
        bci.Decoder(model, **options)


def test_the_budget_moves_the_threshold_without_retraining(model):
    thresholds = [bci.Decoder(model, false_commands=n).threshold for n in (0.01, 0.7, 1, 5, 15)]
    assert thresholds == sorted(set(thresholds), reverse=True)
    assert thresholds[2] == pytest.approx(bci.Decoder(model).threshold)


def test_a_model_of_format_1_takes_another_budget_and_fires_once_a_thought():
    old = bci.load_model(FORMAT_1 / "model.bci")
    assert bci.Decoder(old, false_commands=2).threshold < bci.Decoder(old).threshold
    commands = [each.command for each in bci.predict(old, FORMAT_1 / "session.xdf")]
    assert 3 <= len(commands) - commands.count("none") <= 11  # of its ten trials


def test_a_fault_ends_a_held_command_at_once_and_clears_its_evidence(model):
    signal = simulate_recording(seed=3, minutes=1, artifacts=False).segments[0].signal
    holding = {"hold": True, "false_commands": 1}
    given = [decision.command for decision in bci.Decoder(model, **holding).push(signal)]
    index = next(i for i in range(len(given)) if "none" not in given[i : i + 3])
    signal[0, model.grid.end(index + 1) - 1] = float("nan")
    decoder = bci.Decoder(model, **holding)
    decisions = decoder.push(signal[:, : model.grid.end(index + 1)])
    assert [decision.command for decision in decisions[-2:]] == [given[index], "none"]
    assert decoder.evidence == bci.Decoder(model).evidence


def test_a_model_at_chance_gives_labels_but_commands_only_on_insisting(model, caplog):
    doubtful = replace(model, scores=model.scores | {"above_chance": False})
    signal = simulate_recording(seed=3, minutes=1).segments[0].signal
    decisions = bci.Decoder(doubtful).push(signal)
    assert {decision.command for decision in decisions} == {"none"}
    assert {decision.reason for decision in decisions if decision.status == "ok"} == {"chance"}
    assert {"left", "right"} <= {decision.label for decision in decisions}
    assert "--insist" in caplog.text
    assert {d.command for d in bci.Decoder(doubtful, insist=True).push(signal)} > {"none"}


def test_only_the_leading_class_is_on_its_way_and_its_command_comes_at_the_end_of_it():
    commander = Commander(TRIGGER, CLASSES, Grid(100, 1, 0.5))
    for row in softmax(np.array([[0, 0, 0]] * 60 + [[4.1, 4, 0]] * 10)).tolist():
        assert commander.update(row) == "none"
    left, right = commander.progress()  # both stand far above rest, and the lead is small
    assert (left, right) == (pytest.approx(0.1 / TRIGGER.margin, abs=0.02), 0)
    while commander.update(softmax(np.array([4, 4.6, 0])).tolist()) == "none":
        assert max(commander.progress()) < 1
    assert commander.progress() == [0, 1]
