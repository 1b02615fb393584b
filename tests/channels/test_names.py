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
