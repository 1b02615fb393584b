import numpy as np
import pytest

from online_bci import read_recording
from online_bci.recordings.formats.text.brainflow import BOARDS
from tests.recordings.makers import events_of, microvolts, noise, said


def assert_read(folder, width, eeg, rate, time=-2, marker=-1):
    rows = 200
    table = np.zeros((rows, width))
    table[:, 0], table[:, eeg] = np.arange(rows), noise(rows, len(eeg))
    table[:, time], table[100, marker] = 1.7e9 + np.arange(rows) / rate, 2
    np.savetxt(folder / "run.csv", table, "%.6f", "\t")
    found = read_recording(folder / "run.csv")
    assert (found.rate, events_of(found)) == (rate, [("2", round(100 / rate, 3))])
    np.testing.assert_allclose(microvolts(found), table[:, eeg].T)
    assert said(found, "The board is a guess")
    return found


@pytest.mark.parametrize(
    ("board", "width", "count", "rate"),
    [
        ("Crown", 12, 8, 256),
        ("Crown, Notion", 12, 8, 250),
        ("BrainBit", 12, 4, 250),
        ("Muse S Athena", 11, 4, 256),
        ("Knight", 22, 8, 125),
    ],
)
def test_boards_of_one_width_are_told_apart(tmp_path, board, width, count, rate):
    assert said(assert_read(tmp_path, width, range(1, 1 + count), rate), f"a guess: {board}")


def test_the_table_is_that_of_brainflows_descriptions():
    shim = pytest.importorskip("brainflow.board_shim")
    described = [shim.BoardShim.get_board_descr(board) for board in shim.BoardIds if board >= -1]
    theirs = {
        (board["num_rows"], tuple(board["eeg_channels"]), board["sampling_rate"])
        for board in described
        if "eeg_channels" in board
    }
    ours = {
        (board.width, tuple(range(board.first, board.first + board.channels)), rate)
        for board in BOARDS
        for rate in board.rates
    }
    assert ours <= theirs
    assert {entry for entry in theirs if entry[0] in {board.width for board in BOARDS}} == ours


def test_brainalive_has_its_time_last(tmp_path):
    assert_read(tmp_path, 17, range(1, 9), 250, time=-1, marker=-2)
