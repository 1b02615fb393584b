"""`decode`, `listen` and `replay` as the processes that a user starts."""

import json
import os
import re
import signal
import socket
import sys
import time
from subprocess import PIPE
from urllib.parse import urlsplit
from urllib.request import urlopen

import numpy as np
import pylsl
import pytest

import online_bci as bci
from online_bci.lsl.inlet import Inlet
from online_bci.lsl.library import now
from online_bci.recordings.trials import find_trials
from online_bci.simulation.run import simulate_recording
from online_bci.web.laps import Lap, LapBook
from tests.lsl.rig import Lines, assert_same, decoded, find, posix_only, read_log, send, unique
from tests.support import run, wait_for
from tests.web.test_dashboard import talk

EVENTS = {"T1": "fists", "T2": "feet"}


def through_three_processes(start, model_path, start_sender, count):
    """The first `count` windows that `listen` prints. The sender starts once it is joined."""
    name, stream = unique("bci"), unique("amp")
    start("decode", model_path, "--stream", stream, "--name", name)
    listener = start("listen", "--name", name, "--json", stdout=PIPE)
    heard = Lines(listener.stdout, lambda line: bci.Decision(**json.loads(line)))
    # Its own no_signal look like the daemon's, but only those have a timestamp that we also get.
    ticks, timestamps = Inlet(find(f"{name}-status")), set()
    wait_for(
        lambda: (
            timestamps.update(ticks.pull(9, 0.0)[1]) or timestamps & {each.time for each in heard}
        )
    )
    start_sender(stream)
    wait_for(lambda: len(decoded(heard)) >= count)
    return decoded(heard)


@pytest.fixture(scope="module")
def physionet(data, tmp_path_factory):
    """A model of runs 6 and 10, the file of run 14, and what `predict` prints for it."""
    runs = [data / "physionet" / f"S001R{number:02}.edf" for number in (6, 10, 14)]
    model = tmp_path_factory.mktemp("physionet") / "s1.bci"
    bci.calibrate([bci.read_recording(each) for each in runs[:2]], events=EVENTS, jobs=1).save(
        model
    )
    lines = run("predict", model, runs[2]).stdout.splitlines()
    return model, runs[2], [bci.Decision(**json.loads(line)) for line in lines]


def share_right(live, expected, recording):
    """Of the windows that lie inside trials."""
    right = [
        decision.label == trial.label
        for trial in find_trials([recording], events=EVENTS).trials
        for decision, window in zip(live, expected, strict=True)
        if trial.start <= window.time - 1 and window.time <= trial.stop
    ]
    assert len(right) > 60
    return np.mean(right)


def test_a_real_run_is_replayed_decoded_and_heard(physionet, start):
    model, file, expected = physionet
    live = through_three_processes(
        start,
        model,
        lambda name: start("replay", file, "--name", name, "--speed", 40),
        len(expected),
    )
    assert_same(live, expected)
    assert np.diff([each.time for each in live]) == pytest.approx(0.5, abs=1e-3)
    assert share_right(live, expected, bci.read_recording(file)) >= 0.8


def test_a_plain_script_sends_it_in_microvolts_reordered_and_respelled(physionet, start, tmp_path):
    import mne

    model, file, expected = physionet
    raw = mne.io.read_raw_edf(file, verbose="error")
    order = np.random.default_rng(0).permutation(64)
    labels = [raw.ch_names[row].strip(".").upper() for row in order]
    assert "FC5" in labels
    options = {"rate": 160, "labels": labels, "speed": 40, "linger": 0.5}
    microvolts = raw.get_data()[order] * 1e6
    live = through_three_processes(
        start,
        model,
        lambda name: send(start, tmp_path, microvolts, name=name, **options),
        len(expected),
    )
    assert_same(live, expected)
    assert share_right(live, expected, bci.read_recording(file)) >= 0.8


@pytest.fixture(scope="module")
def recording():
    return simulate_recording(seed=42, minutes=1)


@pytest.fixture
def decoding(start, tmp_path, model_path, recording):
    """Start a daemon and a sender. Returns the process, and a function that reads its --log."""

    def start_both(*flags, **habits):
        stream, log = unique(), tmp_path / f"{unique()}.jsonl"
        arguments = ("--stream", stream, "--name", unique(), "--log", log, *flags)
        daemon = start("decode", model_path, *arguments, stderr=PIPE)
        options = {"name": stream, "rate": 250, "labels": recording.channels, "linger": 60}
        send(start, tmp_path, recording.segments[0].signal, **options | habits)
        return daemon, lambda: read_log(log)

    return start_both


@posix_only
def test_after_a_pause_nothing_comes_from_old_samples(decoding):
    daemons = [decoding(), decoding(speed=2, timestamps="unix")]
    wait_for(lambda: all(decoded(log()) for _, log in daemons))
    for daemon, _ in daemons:
        daemon.send_signal(signal.SIGSTOP)
    time.sleep(4)
    resumed, seen = now(), [len(decoded(log())) for _, log in daemons]
    for daemon, _ in daemons:
        daemon.send_signal(signal.SIGCONT)
    for (daemon, log), count in zip(daemons, seen, strict=True):
        wait_for(lambda log=log, count=count: len(decoded(log())) >= count + 2)
        daemon.terminate()
        assert int(re.search(r"drops (\d+)", daemon.communicate(timeout=60)[1])[1]) >= 7
        assert "late" in [each.status for each in log()]
        # A window takes 0.5 s to fill at speed 2. One may have been on its way to the log.
        assert decoded(log())[count + 1].time > resumed + 0.4


@posix_only
def test_signals_end_it_cleanly_in_every_state_and_outputs_get_a_last_neutral(decoding):
    with socket.socket(type=socket.SOCK_DGRAM) as udp:
        udp.bind(("127.0.0.1", 0))
        udp.settimeout(30)
        url = f"udp://127.0.0.1:{udp.getsockname()[1]}"
        states = {
            "ok": (decoding("--send", url), signal.SIGINT),
            "no_signal": (decoding(name=unique()), signal.SIGTERM),
            "bad_signal": (decoding(rate=100), signal.SIGINT),
        }
        for status, ((daemon, log), number) in states.items():
            wait_for(lambda log=log, status=status: status in [each.status for each in log()])
            daemon.send_signal(number)
            errors = daemon.communicate(timeout=60)[1]
            assert daemon.returncode == 0 and "Traceback" not in errors
            assert "Stopped: windows" in errors
            assert log()[-1].status == "no_signal"
        logged = states["ok"][0][1]()
        while (sent := bci.Decision(**json.loads(udp.recv(999)))) != logged[-1]:
            assert sent in logged


@posix_only
def test_a_signal_ends_it_while_it_is_still_loading(start, model_path):
    fresh = (sys.executable, "-c", "from online_bci.cli import main; main()")
    names = ("--name", unique(), "--stream", unique())
    daemon = start("decode", model_path, *names, program=fresh, stderr=PIPE)
    assert daemon.stderr.readline().startswith("Publishing on")
    daemon.terminate()
    assert "Stopped: windows 0" in daemon.stderr.read()
    assert daemon.wait(60) == 0


@posix_only
def test_stalled_consumers_and_closed_ports_hold_nothing_up(decoding, start, model, recording):
    master, slave = (os.fdopen(end, "wb", 0) for end in os.openpty())
    with master, slave, socket.socket(type=socket.SOCK_DGRAM) as game:
        os.set_blocking(slave.fileno(), False)
        game.bind(("127.0.0.1", 0))  # and never read until the end
        game.settimeout(30)
        outputs = [
            f"serial://{os.ttyname(slave.fileno())}",
            f"udp://127.0.0.1:{game.getsockname()[1]}",
        ]
        flags = [word for url in outputs for word in ("--send", url)]
        flags += ["--no-adapt", "--channels", ",".join(recording.channels)]
        name = unique()
        daemon, log = decoding(
            *flags,
            "--map",
            "left=11,right=13",
            "--name",
            name,
            labels=None,
            speed=30,
            pause=[0, 2, "lost"],
        )
        stalled = start("listen", "--name", name, stdout=PIPE)
        stalled.stdout.readline()
        stalled.send_signal(signal.SIGSTOP)
        master.close()
        expected = bci.predict(model, recording, adapt=False)
        wait_for(lambda: len(decoded(log())) >= len(expected))
        assert_same(decoded(log()), expected)
        commands = [each.command for each in expected if each.command != "none"]
        assert commands
        assert [game.recv(9) for _ in commands] == [
            {"left": b"\x0b", "right": b"\r"}[c] for c in commands
        ]


def test_the_outlets_are_as_promised_and_the_process_is_lean(start, model_path):
    report = """
import atexit, json, sys
from online_bci.cli import main

@atexit.register
def report():
    from threadpoolctl import threadpool_info
    print(json.dumps([list(sys.modules), [pool["num_threads"] for pool in threadpool_info()]]))

from online_bci import stopping
import contextlib, threading

@contextlib.contextmanager
def stop_on_input():
    stop = threading.Event()
    threading.Thread(target=lambda: (input(), stop.set())).start()
    yield stop

stopping.stop_on_signals = stop_on_input
main()
"""
    name, threads = unique(), {"OPENBLAS_NUM_THREADS": "2", "OMP_NUM_THREADS": "2"}
    daemon = start(
        *("decode", model_path, "--name", name, "--stream", f"{name}-labels"),
        program=(sys.executable, "-c", report),
        env=os.environ | threads,
        stdin=PIPE,
        stdout=PIPE,
    )
    expected = {
        "labels": ("Markers", 0, ["none"]),
        "commands": ("Markers", 0, ["none"]),
        "probabilities": ("Probabilities", 2, [0.0] * len(bci.load_model(model_path).classes)),
    }
    for part, promise in expected.items():
        inlet = pylsl.StreamInlet(find(f"{name}-{part}").handle, recover=False)
        info = inlet.info(30)
        assert (info.type(), info.nominal_srate(), inlet.pull_sample(30)[0]) == promise
        assert info.source_id() == f"online-bci/{socket.gethostname()}/{name}-{part}"
    assert info.get_channel_labels() == list(bci.load_model(model_path).classes)

    status = pylsl.StreamInlet(find(f"{name}-status").handle, recover=False)
    assert status.info(30).type() == "Markers"
    wait_for(lambda: status.pull_sample(1)[0] == ["bad_signal"])  # so it has loaded everything
    modules, pools = json.loads(daemon.communicate("\n", timeout=60)[0])
    assert "online_bci.decoding.decoder" in modules
    assert not {"sklearn", "mne", "pandas", "matplotlib", "aiohttp"} & set(modules)
    assert set(pools) <= {1}


def test_the_dashboard_is_served_and_keeps_laps_beside_the_model(decoding, model_path):
    daemon, _ = decoding("--dashboard", "--port", 0)
    url = next(re.search(r"http\S+", line)[0] for line in daemon.stderr if "dashboard" in line)
    assert url.startswith("http://127.0.0.1:")
    wait_for(lambda: json.load(urlopen(f"{url}healthz"))["status"] == "ok")
    lap = {"course": "Town", "mode": "free", "seconds": 61.5, "wrong": 0}
    talk(urlsplit(url), "/page", lambda connection: connection.send_json({"lap": lap}))
    [kept] = wait_for(lambda: LapBook(model_path.with_name("laps.jsonl")).laps)
    assert kept.time and kept == Lap(**lap, time=kept.time)


@pytest.mark.parametrize(
    ("flags", "words"),
    [(["--map", "left=1"], "--send"), (["--port", "1"], "--dashboard"), (["--name", ""], "--name")],
)
def test_a_mistake_gets_a_message(model_path, flags, words):
    assert words in run("decode", model_path, *flags, status=2).stderr
