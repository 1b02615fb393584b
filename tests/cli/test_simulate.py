import numpy as np

from online_bci import read_recording
from online_bci.simulation.run import simulate_recording
from tests.support import run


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


def test_a_bad_option_is_named():
    assert "eeg or meg" in run("simulate", "--modality", "fmri", status=2).stderr
