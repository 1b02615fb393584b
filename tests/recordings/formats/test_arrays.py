import io
import zipfile

import h5py
import numpy as np
import pytest
from scipy.io import savemat

from online_bci import BCIError, read_recording
from online_bci.recordings.trials import find_trials
from tests.recordings.makers import NAMES, events_of, microvolts, noise, said

TRIALS = noise(6, 3, 200)
CODES = np.array([1, 2, 2, 1, 2, 1])
SIGNAL = noise(3, 3000)
ONSETS = np.array([200, 900, 1600, 2300])
EVENTS = [("1", 2), ("2", 9), ("2", 16), ("1", 23)]


def save(path, **variables):
    (savemat(path, variables) if path.suffix == ".mat" else np.savez(path, **variables))
    return path


def cell(*items):
    array = np.empty(len(items), object)
    array[:] = [None] * len(items)
    for index, item in enumerate(items):
        array[index] = item
    return array


def labels_of(read):
    return [event.name for segment in read.segments for event in segment.events]


def assert_trials(read, labels=tuple("122121")):
    assert (read.epoched, read.rate, labels_of(read)) == (True, 100, list(labels))
    np.testing.assert_allclose([segment.signal * 1e6 for segment in read.segments], TRIALS)


@pytest.mark.parametrize("ending", [".npz", ".mat"])
@pytest.mark.parametrize("order", [(0, 1, 2), (0, 2, 1), (1, 2, 0), (2, 1, 0)])
def test_trials_in_any_order_of_axes(tmp_path, ending, order):
    path = save(tmp_path / f"a{ending}", X=TRIALS.transpose(order), y=CODES, fs=100, ch_names=NAMES)
    assert_trials(read := read_recording(path))
    assert read.channels == NAMES


@pytest.mark.parametrize(
    ("variables", "labels"),
    [
        ({"labels": np.array(["left", "right"])[CODES - 1]}, "lrrlrl"),
        ({"y": CODES - 1, "class_names": ["left", "right"]}, "lrrlrl"),
        ({"Y": CODES[:, None] * 2 - 3, "classes": ["left", "right"]}, "lrrlrl"),
        ({"targets": np.eye(2)[CODES - 1]}, "011010"),
        ({"events": np.column_stack([np.arange(6) * 500, 0 * CODES, CODES])}, "122121"),
    ],
)
@pytest.mark.parametrize("ending", [".npz", ".mat"])
def test_labels_in_their_usual_forms(tmp_path, variables, labels, ending):
    path = save(tmp_path / f"a{ending}", data=TRIALS, sampling_rate=100, **variables)
    assert_trials(read_recording(path), [{"l": "left", "r": "right"}.get(n, n) for n in labels])


def test_unusual_names_are_given_by_option(tmp_path):
    path = save(tmp_path / "a.npz", before=TRIALS * 2, after=TRIALS, side=CODES)
    with pytest.raises(BCIError, match="--signal.*before 6x3x200, after 6x3x200, side 6"):
        read_recording(path)
    with pytest.raises(BCIError, match="--rate"):
        read_recording(path, signal="after")
    assert_trials(read_recording(path, signal="after", labels="side", rate=100))


def test_axes_that_cannot_be_told_apart_are_stated_and_can_be_given(tmp_path):
    path = save(tmp_path / "a.npz", X=TRIALS.transpose(1, 0, 2), fs=100)
    assert said(read_recording(path), "3 trials, 6 channels, 200 samples; --axes")
    assert_trials(read_recording(path, axes="channels,trials,samples"), [])


def test_labels_of_the_wrong_number_are_refused(tmp_path):
    with pytest.raises(BCIError, match="y has 5 labels"):
        read_recording(save(tmp_path / "a.npz", X=TRIALS, y=CODES[:5], fs=100))


def test_test_trials_never_get_the_training_labels(tmp_path):
    path = save(tmp_path / "a.mat", x_train=TRIALS * 2, y_train=CODES[::-1], x_test=TRIALS, fs=100)
    assert said(read_recording(path), "The signal is x_train, not x_test")
    assert_trials(read_recording(path, signal="x_test"), [])
    (truth := tmp_path / "truth.txt").write_text("".join(f"{code:.6e}\n" for code in CODES))
    assert_trials(read_recording(path, signal="x_test", labels=truth))


def test_a_fieldtrip_struct(tmp_path):
    times = cell(*[np.arange(200) / 100 - 0.5] * 6)
    data = {"trial": cell(*TRIALS), "time": times, "label": cell(*NAMES), "trialinfo": CODES}
    read = read_recording(save(tmp_path / "a.mat", data=data | {"fsample": 100}))
    assert_trials(read)
    assert (read.channels, read.segments[0].events[0].onset) == (NAMES, pytest.approx(0.5))


def test_matlab_version_7_3(tmp_path):
    with h5py.File(path := tmp_path / "a.mat", "w", userblock_size=512) as file:
        for name, value in {"X": TRIALS, "y": CODES[None] * 1.0, "fs": np.array([[100.0]])}.items():
            file.create_dataset(name, data=value.T).attrs["MATLAB_class"] = np.bytes_("double")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")
    assert_trials(read_recording(path))


def test_a_plain_npy_with_its_labels_in_another(tmp_path):
    np.save(tmp_path / "X.npy", TRIALS)
    np.save(tmp_path / "y.npy", CODES)
    assert_trials(read_recording(tmp_path / "X.npy", rate=100, labels=tmp_path / "y.npy"))


PULSES = np.zeros(3000)
PULSES[ONSETS] = CODES[:4]
EEGLAB = np.rec.fromarrays([CODES[:4], ONSETS + 1], names="type,latency")


@pytest.mark.parametrize(
    "variables",
    [
        {"eeg": SIGNAL.T, "marker": PULSES},
        {"data": SIGNAL, "events": np.column_stack([ONSETS, 0 * ONSETS, CODES[:4]])},
        {"data": SIGNAL, "labels": CODES[:4], "onsets": ONSETS},
        {"data": SIGNAL, "labels": CODES[:4], "onsets": ONSETS / 100},
        {"EEG": {"data": SIGNAL, "event": EEGLAB}},
        {"s": SIGNAL.T, "HDR": {"EVENT": {"POS": ONSETS + 1, "TYP": CODES[:4]}}},
        {"data": np.vstack([SIGNAL, PULSES])},
    ],
)
def test_a_continuous_signal_with_its_events(tmp_path, variables):
    read = read_recording(save(tmp_path / "a.mat", srate=100, **variables))
    assert (read.epoched, events_of(read)) == (False, EVENTS)
    np.testing.assert_allclose(microvolts(read), SIGNAL)


def test_berlins_layout_with_its_true_labels(tmp_path):
    counts = (SIGNAL.T * 10).astype(np.int16)
    marks = {"pos": ONSETS + 1, "y": [1, 2, np.nan, np.nan], "className": cell("right", "foot")}
    path = save(tmp_path / "aa.mat", cnt=counts, mrk=marks, nfo={"fs": 100, "clab": cell(*NAMES)})
    read = read_recording(path)
    assert (read.channels, labels_of(read)) == (NAMES, ["right", "foot", "783", "783"])
    np.testing.assert_allclose(microvolts(read), counts.T / 10, atol=1e-4)
    read = read_recording(path, labels=save(tmp_path / "true.mat", true_y=[1, 2, 2, 1]))
    assert events_of(read) == [("right", 2), ("foot", 9), ("foot", 16), ("right", 23)]
    with pytest.raises(BCIError, match="don't fit"):
        read_recording(path, labels=save(tmp_path / "other.mat", true_y=[2, 1, 2, 1]))


def test_bnci_runs(tmp_path):
    def run(codes):
        starts = ONSETS[: len(codes)] + 1
        classes = cell("left hand", "right hand")
        return {"X": noise(3000, 25), "y": codes, "trial": starts, "fs": 100, "classes": classes}

    read = read_recording(save(tmp_path / "A01T.mat", data=cell(run([]), run([1, 2]), run([2]))))
    assert (read.kinds, len(read.segments)) == (["eeg"] * 22 + ["eog"] * 3, 3)
    assert events_of(read) == [("left hand", 34), ("right hand", 41), ("right hand", 64)]


def test_a_struct_that_only_shares_bncis_names(tmp_path):
    data = {"X": TRIALS, "y": CODES, "trial": np.arange(6), "fs": 100}
    assert_trials(read_recording(save(tmp_path / "a.mat", data=data)))


def test_graz_events_with_true_labels_in_the_competitions_folder(tmp_path):
    starts = np.array([1, 2001, 4001])
    types, places = np.tile([768, 783], 3), np.column_stack([starts, starts + 500]).ravel()
    columns = {"etyp": types[:, None], "epos": places[:, None], "edur": np.tile([1875, 313], 3)}
    path = save(tmp_path / "A01E.npz", s=noise(6000, 25), **columns)
    with pytest.raises(BCIError, match="true labels with --labels"):
        find_trials([read_recording(path)])
    (tmp_path / "true_labels").mkdir()
    save(tmp_path / "true_labels" / "A01E.mat", classlabel=np.array([[4], [2], [3]]))
    for options in ({}, {"labels": tmp_path / "true_labels"}):
        trials = find_trials([read_recording(path, **options)]).trials
        found = [(trial.label, trial.start, trial.stop) for trial in trials]
        assert found == [("tongue", 2.5, 6), ("right", 10.5, 14), ("feet", 18.5, 22)]


def test_meg_trials_sorted_by_class(tmp_path):
    groups = noise(4, 5, 400, 10) * 1e-14
    read = read_recording(
        save(tmp_path / "S1.mat", training_data=cell(*groups), test_data=groups[0])
    )
    assert (read.rate, read.kinds, labels_of(read)) == (400, ["mag"] * 10, [*"1234"] * 5)
    assert read.segments[6].events[0].onset == 0.4
    np.testing.assert_allclose(read.segments[6].signal, groups[2, 1].T)


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


def test_a_pickle_is_never_loaded(tmp_path):
    trap = cell(Trap(tmp_path / "ran"))
    assert said(read_recording(save(tmp_path / "a.npz", X=TRIALS, y=trap, fs=100)), "need pickle")
    np.save(tmp_path / "b.npy", trap)
    with pytest.raises(BCIError, match="need pickle"):
        read_recording(tmp_path / "b.npy")
    assert not (tmp_path / "ran").exists()


def test_an_array_past_the_limit_is_refused_by_its_header(tmp_path):
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
    np.lib.format.write_array_header_1_0(member := io.BytesIO(), header)
    with zipfile.ZipFile(tmp_path / "a.npz", "w") as archive:
        archive.writestr("X.npy", member.getvalue())
    with pytest.raises(BCIError, match="the limit is"):
        read_recording(tmp_path / "a.npz")


@pytest.mark.parametrize("ending", [".npz", ".mat"])
def test_a_cut_file_is_a_clear_error(tmp_path, ending):
    path = save(tmp_path / f"a{ending}", X=TRIALS, y=CODES, fs=100)
    path.write_bytes(path.read_bytes()[:9000])
    with pytest.raises(BCIError, match="damaged"):
        read_recording(path)
