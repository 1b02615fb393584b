from itertools import pairwise

import pytest

from online_bci import Decision
from online_bci.daemon.outputs.driving import FORWARD, STILL, Driver, Motion

DRIVING = dict.fromkeys(range(0, 40, 10), ("ok", "feet"))
IDLING = dict.fromkeys(range(40, 100, 10), ("ok", "none"))


def speeds(script, length, **options):
    """The speed in each frame of 50 ms, for decisions given as {frame: (status, command)}."""
    driver, result = Driver({"feet": FORWARD}, silence=0.8, **options), []
    for frame in range(length * 20):
        if frame in script:
            status, command = script[frame]
            driver.hear(Decision(time=0, status=status, command=command), frame / 20)
        result.append(driver.motion(frame / 20).speed)
    return result


def test_it_ramps_up_and_rolls_out():
    result = speeds(DRIVING | IDLING, 5)
    assert max(result) == result[59] == 0.5 and result[-1] == 0
    assert max(abs(a - b) for a, b in pairwise(result)) < 0.026


def test_a_held_command_ends_with_the_first_decision_without_it():
    result = speeds(DRIVING | IDLING, 5, seconds=None)
    assert result[39] == 0.5 > result[40] > 0.4 and not any(result[60:])


@pytest.mark.parametrize("status", ["artifact", "bad_signal", "no_signal", "late"])
def test_any_other_status_stops_it_at_once_and_until_a_new_command(status):
    result = speeds(DRIVING | {35: (status, "feet")} | IDLING, 5)
    assert result[34] == 0.5 and not any(result[35:])


def test_it_stops_at_once_when_commands_are_held_back():
    driver = Driver({"feet": FORWARD}, silence=0.8)
    driver.hear(Decision(time=0, status="ok", command="feet"), 0)
    assert driver.motion(0) == STILL != driver.motion(0.2)
    driver.hear(Decision(time=0, status="ok", reason="stuck"), 0.2)
    assert driver.motion(0.2) == STILL


def test_silence_stops_it_within_a_second_and_until_a_new_command():
    result = speeds(DRIVING | {50: ("ok", "none")}, 4)
    assert result[45] == 0.5 and not any(result[47:])


def test_a_caller_that_stalled_causes_no_leap():
    driver = Driver({"feet": FORWARD}, silence=0.8)
    assert driver.motion(0) == STILL
    driver.hear(Decision(time=0, status="ok", command="feet"), 100)
    assert 0 < driver.motion(100).speed < 0.13


def test_a_limit_keeps_the_curve():
    assert Motion(-2, 1).within(Motion(0.5, 1)) == (-0.5, 0.25)
    assert Motion(0.2, 4).within(Motion(0.5, 1)) == (0.05, 1)
    assert Motion(0.2, -0.5).within(Motion(0.5, 1)) == (0.2, -0.5)
