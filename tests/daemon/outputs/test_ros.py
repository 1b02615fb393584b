"""rclpy runs only in child processes, inside a network that has nothing but loopback."""

import json
import sys
from itertools import pairwise
from subprocess import PIPE

import pytest

from online_bci import BCIError, Decision, calibrate, read_recording
from online_bci.daemon.outputs import open_output
from tests import ros
from tests.lsl.rig import Lines, assert_same, decoded, read_log
from tests.sources.playback import write_playback
from tests.support import ROOT, run, wait_for

FEEDER = ("-m", "tests.daemon.outputs.feed_output")


def start_base(start, isolated, topic, kind):
    """The messages that a subscriber in another process gets."""
    return Lines(start(ros.__file__, topic, kind, program=isolated, stdout=PIPE).stdout, json.loads)


def motions(messages):
    return [(round(each["speed"], 6), round(each["turn"], 6)) for each in messages]


def test_a_base_ramps_up_within_limits_and_gets_zero_whenever_in_doubt(start, isolated):
    heard = start_base(start, isolated, "/chair/drive", "TwistStamped")
    query = "left=0.4,2&feet=-0.1,0&max-turn=1&ramp=1&turn-ramp=4&seconds=59&stamped=true"
    feeder = start(*FEEDER, f"ros2:///chair/drive?{query}", program=isolated, stdin=PIPE, cwd=ROOT)

    def drive(state, motion):
        """Returns the motions from the last one before `state` until `motion` is reached."""
        first = len(heard) - 1
        print(state, file=feeder.stdin, flush=True)
        wait_for(lambda: motion in motions(heard[first:]), 50)
        return motions(heard[first:])

    wait_for(lambda: len(heard) > 3)
    assert set(motions(heard)) == {(0, 0)}
    assert any(0 < turn < 1 for _, turn in drive("ok left", (0.2, 1)))
    for fault in ("artifact left", "ok left suspended", "silent"):
        drive("ok left", (0.2, 1))
        assert set(drive(fault, (0, 0))) == {(0.2, 1), (0, 0)}  # with no ramp between
    drive("ok feet", (-0.1, 0))
    feeder.stdin.close()
    assert feeder.wait(60) == 0
    wait_for(lambda: motions(heard)[-1] == (0, 0))
    assert all(0 <= each["age"] < 60 for each in heard)


def test_a_bad_topic_is_named(start, isolated, model_path):
    arguments = ("-m", "online_bci", "decode", model_path, "--send", "ros2:///cmd vel")
    daemon = start(*arguments, program=isolated, stderr=PIPE)
    assert 'could not publish on "/cmd vel"' in daemon.stderr.read() and daemon.wait() == 2


@pytest.mark.parametrize(
    ("url", "message"),
    [
        ("ros2://", "needs a topic"),
        ("ros2:///cmd_vel", r"\?grasp=0.2,0"),
        ("ros2:///cmd_vel?grasp=1", "a speed in m/s and a turn"),
        ("ros2:///cmd_vel?grasp=inf,0", "a speed in m/s and a turn"),
        ("ros2:///cmd_vel?grasp=1,0&max-speed=-1", "max-speed must be"),
        ("ros2:///cmd_vel?grasp=1,0&stamped=maybe", "stamped=true"),
        ("ros2:///cmd_vel?left=1,0", "neither a command"),
        ("ros2:///cmd_vel?grasp=1,0", "source its setup.bash"),
    ],
)
def test_a_bad_url_or_a_missing_ros_is_explained(url, message, monkeypatch):
    monkeypatch.setitem(sys.modules, "rclpy", None)
    with pytest.raises(BCIError, match=message):
        open_output(url, classes=["grasp", "rest"])


def test_a_real_recording_goes_from_a_board_to_a_window_and_a_base(
    start, isolated, window, data, tmp_path
):
    earlier, later = (data / "later-days" / f"A-sitting1-run{n}_raw.fif.gz" for n in (1, 4))
    model, log, recording = tmp_path / "a.bci", tmp_path / "log.jsonl", read_recording(later)
    calibrate([read_recording(earlier)], false_commands=6).save(model)
    lines = run("predict", model, later, "--insist").stdout.splitlines()
    predicted = [Decision(**json.loads(line)) for line in lines][:200]
    while predicted[-1].command == "none":  # so that the amplifier stops while the base moves
        predicted.pop()
    commands = [each.command for each in predicted if each.command != "none"]
    assert set(commands) == {"left", "right"}

    heard = start_base(start, isolated, "/cmd_vel", "Twist")
    outputs = ("--send", "keys://?left=a&right=d", "--send", "ros2:///cmd_vel?seconds=59")
    online_bci = (*isolated, "-m", "online_bci")
    start("decode", model, "--insist", "--log", log, *outputs, program=online_bci)
    wait_for(lambda: heard)
    microvolts = 1e6 * recording.segments[0].signal[:, : round(predicted[-1].time * 125)]
    played = write_playback(tmp_path / "run.csv", "cyton-daisy", microvolts, speed=10)
    names = ",".join([*recording.channels, *(f"unused{n}" for n in range(5))])
    assert start("board", *played, "--channels", names, program=online_bci).wait(120) == 0
    ended = len(heard)

    # Counted in messages of 50 ms, which a busy machine only makes fewer.
    wait_for(lambda: len(heard) > ended + 25)
    assert set(motions(heard[ended + 19 :])) == {(0, 0)}
    assert max(motions(heard))[0] == 0.2
    turns = [b - a for (_, a), (_, b) in pairwise(motions(heard)) if b]
    assert min(turns) < 0 < max(turns)
    assert_same(decoded(read_log(log)), predicted)
    keys = [{"left": "a", "right": "d"}[command] for command in commands]
    assert window.events == [sign + key for key in keys for sign in "+-"]
