import pytest

from online_bci import BCIError
from online_bci.channels.names import match_channels


@pytest.mark.parametrize("spelling", ["C3", "c3", "C3..", "EEG C3-Ref", "C3 ", "EEG:C3", "Ｃ3"])
def test_spellings_match(spelling):
    assert match_channels(["C3.", "T7"], ["T3", "C30", spelling, "FC3"]) == [2, 0]


def test_a_bipolar_channel_is_not_its_first_electrode():
    with pytest.raises(BCIError, match="Missing channel: C3"):
        match_channels(["C3"], ["C3-Cz"])


def test_an_exact_spelling_settles_a_tie():
    assert match_channels(["MEG 001"], ["EEG 001", "MEG 001"]) == [1]
    with pytest.raises(BCIError, match="could be any of"):
        match_channels(["C3"], ["c3", "C3.."])


CAP = ["AF3", "C3", "Cz", "C4", "T7"]


@pytest.mark.parametrize(
    "style",
    ["EEG.{}", "RAW_{}", "eeg{}", "ch{1} - {0}", "{} (\u00b5V)", "{}-A2", "EEG {}:Pz", "{1}_{0}"],
)
def test_a_vendors_two_spellings_match_both_ways(style):
    spelled = [style.replace("{}", "{0}").format(name, row + 1) for row, name in enumerate(CAP)]
    assert (
        match_channels(CAP, spelled[::-1]) == match_channels(spelled, CAP[::-1]) == [4, 3, 2, 1, 0]
    )


@pytest.mark.parametrize(
    "offered",
    [["CQ.C3"], ["POW.C3.Theta"], ["C3'"], ["RAW_C3", "ch2 C3"], ["C3-P3", "F3-C3", "C4-P4"]],
)
def test_another_signal_or_an_unclear_one_does_not_match(offered):
    with pytest.raises(BCIError, match="Missing channel: C3"):
        match_channels(["C3"], offered)
