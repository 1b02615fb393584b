from contextlib import closing

import numpy as np
import pytest

from online_bci import read_recording
from online_bci.lsl.library import now
from online_bci.lsl.outlets import MarkerOutlet
from online_bci.recordings.writing import write_recording
from online_bci.simulation.run import simulate_recording
from tests.lsl.rig import unique
from tests.support import run, wait_for


def test_a_saved_run_is_the_simulated_one(tmp_path):
    options = ["--classes", "feet,tongue", "--channels", 8, "--rate", 128, "--seed", 5]
    run("simulate", *options, "--minutes", 0.5, "--save", tmp_path / "run.xdf")
    expected = simulate_recording(
        classes=["feet", "tongue"], channels=8, rate=128, seed=5, minutes=0.5
    )
    saved = read_recording(tmp_path / "run.xdf")
    assert saved.channels == expected.channels
    [one], [other] = saved.segments, expected.segments
    np.testing.assert_allclose(one.signal, other.signal, atol=1e-10)
    assert [event.name for event in one.events] == [event.name for event in other.events]


def test_a_stand_in_waits_for_cues_and_says_when_its_trials_run_out(tmp_path, start):
    files, name, log = [tmp_path / "a.xdf", tmp_path / "b.xdf"], unique(), tmp_path / "log"
    for seed, file in enumerate(files):
        write_recording(simulate_recording(seed=seed, minutes=0.6, channels=3), file)
    with closing(MarkerOutlet(f"{name}-cues")) as cues, log.open("w") as errors:
        start("simulate", "--name", name, "--like", *files, stderr=errors)
        wait_for(lambda: "Following" in log.read_text())
        assert "4 left" in log.read_text()
        for marker in ["cue/left", "end"] * 4 + ["cue/right", "cue/feet"]:
            cues.push(marker, now())
        wait_for(lambda: 'no trials of "feet"' in log.read_text())
        assert "run out" not in log.read_text()
        cues.push("cue/left", now())
        wait_for(lambda: '"left" have run out' in log.read_text())


@pytest.mark.parametrize(
    "flags, words",
    [
        (["--modality", "fmri"], "eeg or meg"),
        (["--like"], "go together"),
        (["--like", "run.edf", "--day", 2], "--day is for the simulated person"),
        (["--rest", "T0"], "--rest is for the recordings"),
    ],
)
def test_a_bad_option_is_named(flags, words):
    assert words in run("simulate", *flags, status=2).stderr
