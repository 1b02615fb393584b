import edfio
import mne
import numpy as np
import pytest

from online_bci import BCIError, read_recording
from online_bci.channels.positions import sensor_positions
from online_bci.limits import MAX_CHANNELS
from online_bci.recordings.trials import count_events, find_trials
from tests.recordings.makers import NAMES, Xdf, events_of, microvolts, noise, said

SIGNAL = noise(3, 2000)


def raw_of(signal=SIGNAL * 1e-6, names=NAMES, types="eeg", **options):
    return mne.io.RawArray(signal, mne.create_info(names, 100, types), verbose="error", **options)


def edf_of(path, names=NAMES, units=("uV",) * 3, signal=SIGNAL, notes=()):
    signals = [
        edfio.EdfSignal(row, 100, label=name, physical_dimension=unit)
        for row, name, unit in zip(signal, names, units, strict=True)
    ]
    edfio.Edf(signals, annotations=[edfio.EdfAnnotation(*note) for note in notes]).write(path)
    return path


def test_a_raw_is_left_unchanged_and_its_events_count_from_its_first_sample():
    trigger = np.zeros(2000)
    trigger[300:310], trigger[900] = 5, 7
    raw = raw_of(
        np.vstack([SIGNAL * 1e-6, trigger]), [*NAMES, "in"], ["eeg"] * 3 + ["stim"], first_samp=777
    )
    raw.set_annotations(mne.Annotations([3, 12], [0, 2], ["5", "left"]))
    before = raw.get_data()
    read = read_recording(raw)
    assert (read.channels, read.left_out) == (NAMES, {"in": "trigger"})
    assert events_of(read) == [("5", 3), ("7", 9), ("left", 12)]
    read.segments[0].signal[:] = 0
    np.testing.assert_array_equal(raw.get_data(), before)


def test_joined_runs_keep_their_break():
    second = raw_of().set_annotations(mne.Annotations([1], [0], ["left"]))
    read = read_recording(mne.concatenate_raws([raw_of(), second], verbose="error"))
    assert [(s.start, [e.onset for e in s.events]) for s in read.segments] == [(0, []), (20, [1])]


@pytest.mark.parametrize("name", ["a-epo.fif", "plain.fif", "a.set"])
def test_epochs_files(tmp_path, name):
    trials, table = noise(4, 3, 150) * 1e-6, [[n * 200, 0, n % 2 + 1] for n in range(4)]
    with mne.use_log_level("error"):
        epochs = mne.EpochsArray(trials, raw_of().info, np.array(table), -0.5, {"a": 1, "b": 2})
        (epochs.export if name.endswith("set") else epochs.save)(tmp_path / name)
    for read in (read_recording(epochs), read_recording(tmp_path / name)):
        assert [(e.name, e.onset) for s in read.segments for e in s.events] == [
            (n, 0.5) for n in "abab"
        ]
        np.testing.assert_allclose([s.signal for s in read.segments], trials, atol=1e-10)


def test_magnetometers_and_gradiometers_together():
    signal = noise(4, 2000) * np.array([[1e-14], [1e-13], [1e-13], [1e-14]])
    read = read_recording(raw_of(signal, list("abcd"), ["mag", "grad", "grad", "ref_meg"]))
    assert (read.kinds, read.notices) == (["mag", "grad", "grad"], [])
    np.testing.assert_array_equal(read.segments[0].signal, signal[:3])


def test_channels_marked_as_bad_are_left_out_unless_asked_for():
    raw = raw_of()
    raw.info["bads"] = ["Cz"]
    assert read_recording(raw).left_out == {"Cz": "marked as bad"}
    assert read_recording(raw, channels=NAMES).channels == NAMES


@pytest.mark.parametrize("units", [("", "", ""), ("uv", "uv", "uv"), ("uV", "uV", "?")])
def test_an_edf_without_a_valid_unit(tmp_path, units):
    read = read_recording(edf_of(tmp_path / "run.1.EDF", units=units))
    np.testing.assert_allclose(microvolts(read), SIGNAL, atol=0.01)
    assert said(read, "They look like uV")


def test_a_unit_is_not_applied_twice(tmp_path):
    read = read_recording(edf_of(tmp_path / "run.edf"), unit="uV")
    np.testing.assert_allclose(microvolts(read), SIGNAL, atol=0.01)


def test_an_edf_with_repeated_names(tmp_path):
    read = read_recording(edf_of(tmp_path / "run.edf", names=["C3", "C3", "C4"]))
    assert len(set(read.channels)) == 3
    assert said(read, "repeated")


@pytest.mark.parametrize("name", ["TRIGGER", "Marker", "DC3"])
def test_an_edf_with_a_trigger_stored_as_a_signal(tmp_path, name):
    trigger = np.where(np.arange(2000) % 400 // 10 == 10, np.arange(2000) // 400 % 2 + 1, 0)
    path = edf_of(tmp_path / "run.edf", [*NAMES, name], ["uV"] * 4, [*SIGNAL, trigger * 1.0])
    read = read_recording(path)
    assert (read.channels, events_of(read)[:3]) == (NAMES, [("1", 1), ("2", 5), ("1", 9)])


def test_a_cut_edf_gives_its_whole_records(tmp_path):
    path = edf_of(tmp_path / "run.edf")
    path.write_bytes(path.read_bytes()[:-900])
    read = read_recording(path)
    np.testing.assert_allclose(microvolts(read), SIGNAL[:, :1800], atol=0.01)
    assert said(read, "cut short")


def test_an_edf_with_gaps_is_not_read_as_if_it_had_none(tmp_path):
    path = edf_of(tmp_path / "run.edf", notes=[(1, 0, "left")])
    path.write_bytes(content := path.read_bytes().replace(b"EDF+C", b"EDF+D"))
    assert read_recording(path).seconds == 20
    path.write_bytes(content.replace(b"+19\x14\x14", b"+79\x14\x14"))
    with pytest.raises(BCIError, match="gaps"):
        read_recording(path)


def test_bids_tables_beside_a_recording(tmp_path):
    names, signal = [*NAMES, "Fp1", "E9"], noise(5, 2000)
    path = edf_of(tmp_path / "sub-01_task-mi_eeg.edf", names, ["uV"] * 5, signal, [(1, 0, "1")])
    (tmp_path / "sub-01_task-mi_events.tsv").write_text(
        "onset\tduration\ttrial_type\tvalue\n1.0\t4\tleft_hand\t1\n9\tn/a\tright_hand\t2\n"
        "15\t0\tn/a\t99\n",
        encoding="utf-8-sig",
    )
    (tmp_path / "sub-01_task-mi_channels.tsv").write_text(
        "name\ttype\tunits\tstatus\nC3\tEEG\tuV\tgood\nCz\tEEG\tuV\tbad\nC4\tEEG\tuV\tn/a\n"
        "Fp1\tVEOG\tuV\tgood\nE9\tECG\tuV\tgood\n"
    )
    read = read_recording(path)
    assert (read.channels, read.kinds) == (["C3", "C4", "Fp1"], ["eeg", "eeg", "eog"])
    assert read.left_out == {"Cz": "marked as bad", "E9": "heart"}
    assert events_of(read) == [("left_hand", 1), ("right_hand", 9), ("99", 15)]
    np.testing.assert_allclose(microvolts(read), signal[[0, 2, 3]], atol=0.01)


def test_a_table_of_events_can_be_named(tmp_path):
    (table := tmp_path / "cues.csv").write_text("Onset;Label\n1,5;left\n")
    assert events_of(read_recording(edf_of(tmp_path / "run.edf"), labels=table)) == [("left", 1.5)]
    table.write_text("onset,label\n1,left\nsoon,right\n")
    with pytest.raises(BCIError, match="Line 3 of .*cues.csv"):
        read_recording(tmp_path / "run.edf", labels=table)
    with pytest.raises(BCIError, match="no channel typo.csv for --labels, nor is that a file"):
        read_recording(tmp_path / "run.edf", labels="typo.csv")


def test_a_recording_can_be_narrowed_without_changing_it():
    whole = read_recording(raw_of())
    assert read_recording(whole) is whole
    np.testing.assert_allclose(microvolts(read_recording(whole, exclude=["Cz"])), SIGNAL[::2])
    np.testing.assert_allclose(microvolts(whole), SIGNAL)


@pytest.mark.parametrize(
    "ending", ["edf", "bdf", "gdf", "fif", "vhdr", "set", "xdf", "csv", "npz", "npy", "mat"]
)
def test_a_missing_empty_or_foreign_file_is_a_short_message(tmp_path, ending):
    path = tmp_path / f"run.{ending}"
    for content in (None, b"", b"<html>Not found</html>", np.random.default_rng(0).bytes(5000)):
        if content is not None:
            path.write_bytes(content)
        with pytest.raises(BCIError, match=f"run.{ending}") as error:
            read_recording(path)
        assert len(str(error.value)) < 600


def test_what_is_no_recording_at_all(tmp_path):
    (tmp_path / "run.xlsx").write_text("x")
    for source, message in [(tmp_path, "folder"), (tmp_path / "run.xlsx", ".edf"), (SIGNAL, "Raw")]:
        with pytest.raises(BCIError, match=message):
            read_recording(source)


@pytest.mark.parametrize(
    ("count", "rate", "message"),
    [(MAX_CHANNELS + 1, 100, "channels; the limit"), (1, 1e6, "rate of"), (1, 1e-4, "hours")],
)
def test_past_the_limits_comes_a_refusal(tmp_path, count, rate, message):
    file = Xdf()
    file.samples(file.stream("amp", count=count, rate=rate), noise(20, count), [1] + [None] * 19)
    with pytest.raises(BCIError, match=message):
        read_recording(file.save(tmp_path / "run.xdf"))


def test_512_channels_at_20_khz_are_within_the_limits(tmp_path):
    np.savez(tmp_path / "run.npz", X=noise(512, 2000), fs=20_000)
    assert len(read_recording(tmp_path / "run.npz").channels) == 512


def test_positions_are_the_sources_own_or_the_standard_ones():
    found = sensor_positions(
        ["C3..", "EEG C4-Ref", "Fpz", "Oz", "mine", "other"], {"mine": (1, 2, 3)}
    )
    assert found["C3.."][0] < -0.04 and found["EEG C4-Ref"][0] > 0.04
    assert found["Fpz"][1] > 0.05 > 0 > found["Oz"][1]
    assert found["mine"] == (1, 2, 3) and "other" not in found
    assert sensor_positions(["A3", "B3", "C3"], {}) == {}  # BioSemi's C3 is elsewhere


REAL = {  # rate, brain channels, and some events
    "bdf/test.bdf": (2048, 66, {"128": 1}),
    "bdf/test_bdf_stim_channel.bdf": (500, 3, {"1": 7, "2": 1, "4": 1}),
    "brainvision/test.vhdr": (1000, 26, {"Stimulus/S255": 5, "Stimulus/S253": 2}),
    "brainvision/test.eeg": (1000, 26, {"Stimulus/S255": 5}),
    "brainvision/test_old_layout_latin1_software_filter.vhdr": (250, 25, {}),
    "eeglab/single_file.set": (160, 64, {"T0": 1}),
    "gdf/openvibe.gdf": (512, 1, {"32773": 10, "33025": 10}),
    "text/brainflow_ganglion.csv": (200, 4, {}),
    "text/muselsl.csv": (256, 4, {"1": 17, "2": 15}),
    "text/openbci_gui_old.txt": (250, 8, {}),
    "text/openbci_gui_v5.txt": (250, 8, {}),
    "text/openbci_gui_v6.txt": (250, 8, {}),
    "text/unicorn_recorder.csv": (250, 8, {}),
    "xdf/clock_resets.xdf": (100, 8, {"Marker": 27, "XXX": 33}),
    "xdf/gtec_imagery_run1.xdf": (256, 16, {"Trial Started": 10, "switch,3,2,2": 20}),
    "xdf/gtec_imagery_run2.xdf": (256, 16, {"Trial Started": 10, "switch,3,0,2": 27}),
    "xdf/minimal.xdf": (10, 3, {"Hello": 2}),
    "xdf/muse_four_streams.xdf": (256, 4, {}),
    "xdf/twochannel_string_marker.xdf": (1000, 64, {"Marker 0A": 1, "Marker 0B": 1}),
}


@pytest.mark.parametrize("name", REAL)
def test_real_files(data, name):
    read, (rate, count, events) = read_recording(data / "formats" / name), REAL[name]
    assert (read.rate, read.kinds.count("eeg")) == (rate, count)
    assert events.items() <= count_events(read).items() and bool(events) == bool(count_events(read))


def test_a_real_file_without_a_signal_says_so(data):
    with pytest.raises(BCIError, match="no EEG or MEG signal"):
        read_recording(data / "formats/xdf/empty_streams.xdf")


def test_the_real_openbci_layouts_give_the_same_samples(data):
    old, *others = (
        microvolts(read_recording(data / f"formats/text/openbci_gui_{layout}.txt"))
        for layout in ("old", "v5", "v6")
    )
    assert old[0, 0] == pytest.approx(61379.36)
    for other in others:  # the old header is a line longer, and each file was cut at 5000 lines
        np.testing.assert_array_equal(other[:, :-1], old)


@pytest.mark.parametrize("run", [1, 2])
def test_the_gtec_runs_have_ten_trials_each(data, run):
    found = find_trials([read_recording(data / f"formats/xdf/gtec_imagery_run{run}.xdf")])
    assert [round(trial.stop - trial.start, 1) for trial in found.trials] == [9.5] * 10
