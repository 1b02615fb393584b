"""`calibrate --stream` on a terminal. The browser's session is in tests/web."""

import signal
import subprocess
import threading
from contextlib import closing

import pytest

from online_bci import BCIError, read_recording
from online_bci.cli.live_calibration import run_session
from online_bci.lsl.library import now
from online_bci.lsl.outlets import MarkerOutlet
from online_bci.recordings.trials import count_events
from online_bci.threads import alongside
from tests.lsl.rig import Lines, posix_only, unique
from tests.sources.amplifiers import amplifier
from tests.support import wait_for


def call(path, **options):
    unset = dict.fromkeys(["markers", "trials", "port", "timing", "pace_interval", "train"])
    usual = {"stream": "amp", "classes": ["a", "b"], "terminal": True, "browser": False}
    return run_session(recording=path, retrain="the command", **unset | usual | options)


@posix_only
def test_ctrl_c_keeps_the_recording_and_gives_the_command(start, tmp_path):
    with amplifier(name := unique()):
        session = start(
            *("calibrate", "--stream", name, "--classes", "\x1b[2Ja,\x1b[2Jb", "--terminal"),
            *("--timing", "0,30,2", "--recording", "my run.xdf", "--seed", 7),
            stdin=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            cwd=tmp_path,
        )
        lines = Lines(session.stderr)
        wait_for(lambda: any("***" in line for line in lines))
        session.send_signal(signal.SIGINT)
        assert session.wait(60) == 0
        lines.reader.join()
    assert lines[-1].strip() == "online-bci calibrate 'my run.xdf' --seed 7"
    assert "\x1b" not in "".join(lines)
    assert count_events(read_recording(tmp_path / "my run.xdf"))["cancel"] == 1


def test_failed_training_keeps_the_recording_and_gives_the_command(tmp_path):
    def cue(stop):
        while not stop.wait(0.5):
            program.push("a", now())

    def train(path, progress):
        raise BCIError(f"Only {len(count_events(read_recording(path)))} class.")

    name, path = unique(), tmp_path / "run.xdf"
    options = {"stream": name, "markers": f"{name}-psy", "classes": ["a"], "trials": 2}
    with (
        amplifier(name),
        closing(MarkerOutlet(options["markers"])) as program,
        alongside(threading.Event(), cue),
        pytest.raises(BCIError, match=r"(?s)^Only 1 class\..*run\.xdf.*\n  the command$"),
    ):
        call(path, **options, timing="0,1.5,1.5", train=train)


@pytest.mark.parametrize(
    "options, words",
    [
        ({"classes": None}, "--classes left,right"),
        ({"classes": ["a", "a"]}, "different classes"),
        ({"classes": list("abcdefg")}, "2 to 6"),
        ({"classes": ["a", "None"]}, "no decision"),
        ({"trials": 2}, "--trials"),
        ({"timing": "2,4"}, "--timing 2,4,4"),
        ({"timing": "2,nan,4"}, "--timing 2,4,4"),
        ({"timing": "2,3,4", "pace_interval": (0.5, 4)}, "--interval"),
        ({"markers": "amp"}, "both name"),
    ],
)
def test_mistakes_are_refused_before_anyone_sits_down(tmp_path, options, words):
    with pytest.raises(BCIError, match=words):
        call(tmp_path / "run.xdf", **options)
    assert list(tmp_path.iterdir()) == []
