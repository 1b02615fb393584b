import numpy as np
import pytest

from online_bci import BCIError
from online_bci.channels.sources import Source, locate_channels, sort_channels
from tests.recordings.makers import NAMES, noise

CAP = ["Fz", "C3", "Cz", "C4", "Pz", "PO7", "Oz", "PO8"]
ROWS = np.arange(5000)
PULSES = np.where(ROWS % 400 < 5, ROWS // 400 % 3 + 1, 0)


def named(names, **declared):
    return Source(len(names), list(names), **declared)


@pytest.mark.parametrize(
    "extras",
    [
        ["Right AUX", "AUX_LEFT", "Aux1"],
        ["ACC_X", "AccY", "Accelerometer Z", "GyroX", "x_dir", "Quaternion 0"],
        ["SampleCounter", "DeviceTrigger", "STETriggerIn", "TRG", "STI 014", "Status"],
        ["Timestamp", "Counter", "Interpolate", "HardwareMarker", "Markers", "CQ.AF3"],
        ["Trig1", "EX1", "EXG2", "Erg1", "GSR1", "Temp"],
        ["Battery Level", "Validation Indicator", "ECG", "EMG left", "Resp"],
    ],
)
def test_extras_are_left_out_even_when_typed_as_eeg(extras):
    found = sort_channels(named(extras + CAP, types=["EEG"] * (len(extras) + 8)))
    assert (found.names, list(found.left_out)) == (CAP, extras)
    assert found.indices[0] == len(extras)


@pytest.mark.parametrize(
    "names",
    [
        ["EEG Fpz-Cz", "A1", "B32", "M1", "E128", "T3", "FCC5h", "temporal left", "motor right"],
        ["EXG Channel 0", "EXG Channel 1"],
        ["EXG1", "EXG2"],
        ["x1", "x2"],
    ],
)
def test_brain_channels_are_kept_under_odd_names(names):
    assert sort_channels(named(names)).names == names


def test_kinds_come_from_types_names_and_units():
    names = ["MEG 0111", "MEG 0112", "a", "b", "VEOG", "c", "d", "e"]
    types = ["", "", "MEGGRADPLANAR", "", "EEG", "eog", "ref_meg", "misc"]
    found = sort_channels(
        named(names, types=types, units=["fT", "fT/cm", "T/m", "pT"] + ["uV"] * 4)
    )
    assert found.kinds == ["mag", "grad", "grad", "mag", "eog", "eog"]
    np.testing.assert_allclose(found.scales, [1e-15, 1e-13, 1, 1e-12, 1e-6, 1e-6])


@pytest.mark.parametrize(
    ("extra", "reason"),
    [
        (ROWS, "counter"),
        (ROWS % 256, "counter"),
        (1.7e9 + ROWS // 12 / 20, "counter"),
        (PULSES, "trigger"),
        (PULSES - 8.19e6, "trigger"),
        (ROWS // 500 % 2, "trigger"),
    ],
)
@pytest.mark.parametrize("names", [None, [*NAMES, "Pz"]])
def test_behaviour_gives_a_channel_away_whatever_its_name(extra, reason, names):
    found = sort_channels(Source(4, names), np.vstack([noise(3, 5000), extra]))
    assert (found.indices, list(found.left_out.values())) == ([0, 1, 2], [reason])
    assert found.triggers == [3] * (reason == "trigger")


def test_a_meg_stream_may_carry_eeg_too():
    source = named(["a", "b", "c"], types=["", "EEG", ""], units=["", "", "uV"], stream_type="MEG")
    assert sort_channels(source).kinds == ["mag", "eeg", "eeg"]


def test_electrodes_count_where_everything_is_typed_misc():
    assert sort_channels(named([*NAMES, "dial"], types=["misc"] * 4)).names == NAMES


def test_faulty_electrodes_stay_for_the_signal_check():
    signal = noise(6, 5000)
    signal[0], signal[1], signal[2], signal[3, 300:] = 0, 187_500, np.nan, 0
    for source in (Source(6), named(CAP[:6])):
        assert sort_channels(source, signal).indices == list(range(6))


def test_a_unicorn_is_known_by_its_stream():
    source = Source(17, stream_name="UN-2021.05.36", stream_type="Data")
    assert locate_channels(source, ["C4", "C3"], CAP)[0] == [3, 1]
    assert len(sort_channels(Source(17, stream_name="amp", stream_type="EEG")).indices) == 17


@pytest.mark.parametrize(
    ("size", "unit", "scale", "noticed"),
    [
        (1, "microvolts", 1e-6, False),
        (1, "\u00b5V", 1e-6, False),
        (1, "-6", 1e-6, False),
        (1e-6, "", 1, False),
        (1, "unknown", 1e-6, True),
        (1e-3, "", 1e-3, True),
        (1e3, "", 1e-9, True),
        (1e-6, "microvolts", 1, True),
        (1, "V", 1e-6, True),
    ],
)
def test_a_unit_is_believed_only_where_it_fits(size, unit, scale, noticed):
    found = sort_channels(named(NAMES, units=[unit] * 3), (noise(3, 5000) + 180_000) * size)
    assert found.scales == pytest.approx([scale] * 3, rel=1e-9, abs=0)
    assert bool(found.notices) == noticed


def test_options_override_what_is_found():
    source, signal = named([*CAP, "AUX1", "Trigger"]), noise(10, 500)
    found = sort_channels(
        source, signal, channels=["c3", "aux1", "Cz"], exclude=["CZ"], eog=["Fz"], unit="mV"
    )
    assert (found.names, found.kinds) == (["Fz", "C3", "AUX1"], ["eog", "eeg", "eeg"])
    assert found.scales == [1e-3] * 3
    renamed = sort_channels(named(["EEG 1", "Counter", "EEG 2"]), channels=["C3", "C4"])
    assert (renamed.indices, renamed.names, renamed.named) == ([0, 2], ["C3", "C4"], True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"channels": ["C3", "Trigger"]}, "would give the class away"),
        ({"channels": ["C3", "C9"]}, "--channels names .*C9"),
        ({"channels": ["a", "b"]}, "2 names, but there are 3"),
        ({"exclude": ["C9"]}, "--exclude names .*C9"),
        ({"unit": "ohm"}, "--unit ohm"),
    ],
)
def test_wrong_options_are_named(options, message):
    with pytest.raises(BCIError, match=message):
        sort_channels(named([*NAMES, "Trigger"]), **options)


def test_repeated_and_empty_names_are_made_unique():
    found = sort_channels(named(["C3", "c3", "", "C3"]))
    assert found.names == ["C3", "c3 #2", "Ch3", "C3 #3"]
    assert "repeated" in found.notices[0]


def test_channels_are_located_by_name():
    source = named(["Counter", "EEG C4-Ref", "Pz", "c3..", "Cz "])
    assert locate_channels(source, ["C3", "C4"], NAMES) == ([3, 1], [])


def test_other_electrodes_are_never_matched_by_position():
    with pytest.raises(BCIError, match="missing: C3, C4.*O1"):
        locate_channels(named(["O1", "Cz", "O2"]), NAMES, NAMES)


@pytest.mark.parametrize(
    ("source", "montage", "rows"),
    [
        (Source(3), NAMES, [0, 2]),
        (named(["Counter", "EEG 1", "EEG 2", "EEG 3"]), NAMES, [1, 3]),
        (named(NAMES), ["Ch1", "Ch2", "Ch3"], [0, 2]),
        (Source(3), ["EXG Channel 0", "EXG Channel 1", "EXG Channel 2"], [0, 2]),
        (Source(4), ["Ch2", "Ch3", "Ch4"], [1, 3]),  # its counter was left out at calibration
    ],
)
def test_without_names_channels_are_located_by_position(source, montage, rows):
    found, [notice] = locate_channels(source, montage[::2], montage)
    assert found == rows
    assert "by position" in notice


@pytest.mark.parametrize("montage", [NAMES, ["Ch1", "Ch2", "Ch3"]])
def test_a_count_that_does_not_fit_asks_for_names(montage):
    with pytest.raises(BCIError, match="Name all 8 in order with --channels"):
        locate_channels(Source(8), montage, montage)
    names = [*"abcde", *montage[::-1]]
    assert locate_channels(Source(8), montage, montage, names=names) == ([7, 6, 5], [])


def test_options_and_models_take_a_vendors_other_spelling():
    source = named(["Counter", "TP9", "AF7", "AF8", "TP10"])
    montage = ["RAW_TP9", "RAW_AF7", "RAW_AF8", "RAW_TP10"]
    rows, [notice] = locate_channels(source, montage[::-1], montage)
    assert rows == [4, 3, 2, 1] and "TP10 as RAW_TP10" in notice
    assert locate_channels(source, montage[:2], montage, names=montage[:2])[0] == [1, 2]
    assert sort_channels(source, channels=montage[:3], exclude=["RAW_AF7"]).names == ["TP9", "AF8"]


def test_channels_may_be_renamed_where_only_some_are_misnamed():
    source = named(["C3", "Mitte", "C4"])
    assert sort_channels(source, channels=NAMES).names == NAMES
    with pytest.raises(BCIError, match="not there: Cz"):
        sort_channels(source, channels=NAMES[::-1])
