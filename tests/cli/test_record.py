import signal
import subprocess
import sys

import pytest
import pyxdf

from online_bci import read_recording
from online_bci.lsl.library import now
from tests.lsl.rig import posix_only, unique
from tests.sources.amplifiers import amplifier
from tests.support import run, wait_for

# A limit on a file's size fails writes as a full disk does.
SMALL_DISK = (
    "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (30_000, 30_000));"
    "from online_bci.cli import main; main()"
)


@pytest.fixture
def name():
    with amplifier(name := unique(), channels=16):
        yield name


def wait_for_size(path, size):
    wait_for(lambda: path.exists() and path.stat().st_size > size)


def test_a_killed_recording_is_at_most_a_second_short(start, tmp_path, name):
    recorder = start("record", "--stream", name, "-o", path := tmp_path / "run.xdf")
    wait_for_size(path, 40_000)
    killed = now()
    recorder.kill()
    recorder.wait()
    [stream], _ = pyxdf.load_xdf(path, select_streams=[{"name": name}])
    assert killed - stream["time_stamps"][-1] <= 1
    assert read_recording(path).seconds > 1.5


@posix_only
def test_ctrl_c_ends_it_with_the_cues_beside_the_signal(start, tmp_path, name):
    path = tmp_path / "run.xdf"
    recorder = start("record", "--stream", name, "-o", path, stdout=subprocess.PIPE)
    wait_for_size(path, 10_000)
    recorder.send_signal(signal.SIGINT)
    assert "s of signal" in recorder.communicate()[0]
    assert recorder.returncode == 0
    names = {stream["info"]["name"][0] for stream in pyxdf.load_xdf(path)[0]}
    assert names == {name, f"{name}-markers"}


@posix_only
def test_a_full_disk_gives_a_message_and_a_file_that_opens(start, tmp_path, name):
    path, program = tmp_path / "run.xdf", (sys.executable, "-B", "-c", SMALL_DISK)
    recorder = start(
        "record", "--stream", name, "-o", path, program=program, stderr=subprocess.PIPE
    )
    errors = recorder.communicate(timeout=120)[1]
    assert recorder.returncode == 2
    assert "Free some space" in errors and "Traceback" not in errors
    assert read_recording(path).seconds > 1


def test_an_earlier_file_is_never_replaced(tmp_path):
    (path := tmp_path / "run.xdf").write_text("precious")
    assert "exists" in run("record", "--stream", "x", "-o", path, status=2).stderr
    assert path.read_text() == "precious"
    assert ".xdf" in run("record", "--stream", "x", "-o", "run.edf", status=2).stderr
