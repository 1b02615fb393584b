"""A long signal is held as float32."""

import numpy as np
import pytest

from online_bci.recordings import preparation, reading
from online_bci.recordings.formats import mne_files
from online_bci.recordings.formats.xdf import chunks
from online_bci.recordings.writing import write_recording
from online_bci.simulation.run import simulate_recording


@pytest.mark.parametrize("name", ["run-raw.fif", "run.xdf", "run.edf"])
def test_it_is_read_to_the_same_values(name, tmp_path, monkeypatch):
    write_recording(simulate_recording(channels=8, minutes=0.5), path := tmp_path / name)
    short = reading.read_recording(path, exclude=["C3"])
    for module in (reading, mne_files):
        monkeypatch.setattr(module, "MAX_DOUBLES", 20_000)
    monkeypatch.setattr(chunks, "_MAPPED_BYTES", 0)
    (long,) = (recording := reading.read_recording(path, exclude=["C3"])).segments
    assert long.signal.dtype == np.float32
    assert long.events == short.segments[0].events
    np.testing.assert_allclose(long.signal, short.segments[0].signal, rtol=2e-7)

    before = long.signal.copy()
    reading.read_recording(recording, exclude=recording.channels[:1])
    np.testing.assert_array_equal(long.signal, before)


def test_so_are_files_that_are_long_together_but_not_a_caller_s_recording(tmp_path, monkeypatch):
    write_recording(own := simulate_recording(channels=8, minutes=0.5), path := tmp_path / "a.xdf")
    monkeypatch.setattr(preparation, "MAX_DOUBLES", own.segments[0].signal.size)
    own.segments[0].signal = own.segments[0].signal.astype(float)
    read = preparation.read_all([path, path, own])
    assert [each.segments[0].signal.itemsize for each in read] == [8, 4, 8]
