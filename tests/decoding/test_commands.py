import math

import pytest
from msgspec.structs import replace

import online_bci as bci
from online_bci.decoding.commands import Commander
from online_bci.model.model import Trigger
from online_bci.simulation.run import simulate_recording

CLASSES = ["left", "right", "rest"]
LEFT, RIGHT, REST = [0.9, 0.05, 0.05], [0.05, 0.9, 0.05], [0.0, 0.0, 1.0]
TRIGGER = Trigger(threshold=0.7, smoothing=1.0, hold_off=1.0)


def commands(probabilities, hop=0.5, hold=False):
    commander = Commander(TRIGGER, CLASSES, hop, hold)
    return [commander.update(each) for each in probabilities]


@pytest.mark.parametrize("hop", [0.5, 0.25, 0.05])
def test_the_time_to_a_command_is_the_same_at_any_overlap(hop):
    given = commands([LEFT] * round(6 / hop), hop)
    first, second = [(i + 1) * hop for i, command in enumerate(given) if command == "left"][:2]
    building_up = -math.log(1 - 0.7 / 0.9)
    assert building_up <= first < building_up + hop
    assert second == pytest.approx(2 * first + TRIGGER.hold_off)


def test_rest_and_wavering_fire_nothing():
    assert set(commands([REST] * 50 + [LEFT, RIGHT] * 50)) == {"none"}


def test_a_held_command_lasts_as_long_as_its_evidence():
    weaker = [0.6, 0.1, 0.3]
    given = commands([LEFT] * 6 + [weaker] * 10 + [REST] * 3, hold=True)
    assert given == ["none"] * 3 + ["left"] * 13 + ["none"] * 3
    assert set(commands([weaker] * 20, hold=True)) == {"none"}


def test_a_fault_ends_a_held_command_at_once_and_clears_its_evidence(model):
    signal = simulate_recording(seed=3, minutes=1, artifacts=False).segments[0].signal
    given = [decision.command for decision in bci.Decoder(model, hold=True).push(signal)]
    index = next(i for i in range(len(given)) if "none" not in given[i : i + 3])
    signal[0, model.grid.end(index + 1) - 1] = float("nan")
    decoder = bci.Decoder(model, hold=True)
    decisions = decoder.push(signal[:, : model.grid.end(index + 1)])
    assert [decision.command for decision in decisions[-2:]] == [given[index], "none"]
    assert decoder.evidence == {"left": 0, "right": 0, "rest": 1}


def test_a_model_at_chance_gives_labels_but_commands_only_on_insisting(model, caplog):
    doubtful = replace(model, scores=model.scores | {"above_chance": False})
    signal = simulate_recording(seed=3, minutes=1).segments[0].signal
    decisions = bci.Decoder(doubtful).push(signal)
    assert {decision.command for decision in decisions} == {"none"}
    assert {"left", "right"} <= {decision.label for decision in decisions}
    assert "--insist" in caplog.text
    assert {d.command for d in bci.Decoder(doubtful, insist=True).push(signal)} > {"none"}
