import json
import runpy
import signal
import sys
from contextlib import closing
from subprocess import PIPE

import pytest

from online_bci import Decision
from online_bci.lsl.library import now
from online_bci.lsl.outlets import MarkerOutlet
from online_bci.simulation.run import simulate_recording
from tests.lsl.rig import Lines, posix_only, send, unique
from tests.support import ROOT, wait_for

EXAMPLES = ROOT / "tools" / "examples"
wheelchair = runpy.run_path(str(EXAMPLES / "wheelchair.py"))


def speeds(script, seconds):
    """The chair's speed in each frame, for decisions given as {frame: (status, command)}."""
    controller = wheelchair["Controller"]({"feet": (0.5, 0.0)}, silence=0.8)
    chair, result = wheelchair["Chair"](), []
    for frame in range(seconds * 20):
        if frame in script:
            status, command = script[frame]
            controller.hear(Decision(time=0, status=status, command=command), frame / 20)
        chair.drive(*controller.target(frame / 20), 0.05)
        result.append(chair.speed)
    return result


DRIVING = dict.fromkeys(range(0, 40, 10), ("ok", "feet"))
IDLING = dict.fromkeys(range(40, 100, 10), ("ok", "none"))


def test_the_chair_ramps_up_and_rolls_out():
    result = speeds(DRIVING | IDLING, 5)
    assert max(result) == 0.5 and result[-1] == 0
    assert max(abs(a - b) for a, b in zip(result, result[1:], strict=False)) < 0.026


@pytest.mark.parametrize("status", ["artifact", "bad_signal", "no_signal", "late"])
def test_any_other_status_stops_it_until_a_new_command(status):
    result = speeds(DRIVING | {35: (status, "feet")} | IDLING, 5)
    assert result[34] == 0.5 and not any(result[36:])


def test_silence_stops_it_within_a_second():
    result = speeds(DRIVING, 4)
    assert result[30] == 0.5 and not any(result[30 + 19 :])


@posix_only
def test_killing_the_daemon_stops_the_chair_within_a_second(start, tmp_path, model_path):
    recording, name, stream = simulate_recording(seed=43, minutes=10), unique(), unique()
    daemon = start("decode", model_path, "--hold", "--name", name, "--stream", stream)
    options = {"name": stream, "rate": 250, "labels": recording.channels, "speed": 6}
    send(start, tmp_path, recording.segments[0].signal, **options)
    chair = start(EXAMPLES / "wheelchair.py", "--name", name, program=[sys.executable], stdout=PIPE)
    frames = Lines(chair.stdout, json.loads)
    wait_for(lambda: frames and frames[-1]["speed"] > 0.15)
    daemon.send_signal(signal.SIGKILL)
    killed = len(frames)
    # Counted in the chair's frames of 50 ms, which a busy machine only makes fewer.
    wait_for(lambda: len(frames) > killed + 25)
    assert {(frame["speed"], frame["turn"]) for frame in frames[killed + 18 :]} == {(0, 0)}
    assert frames[-1]["x"] > 0


def test_the_plain_consumer_prints_commands_and_none_on_silence(start):
    with closing(MarkerOutlet("bci-commands")) as outlet:
        consumer = start(EXAMPLES / "plain_pylsl.py", program=[sys.executable], stdout=PIPE)
        lines = Lines(consumer.stdout, str.strip)
        wait_for(lambda: outlet.push("left", now()) or "left" in lines)
    wait_for(lambda: lines[-1] == "none")
