import pytest

from online_bci import BCIError, read_recording
from online_bci.recordings.people import person_files
from online_bci.recordings.writing import write_recording
from online_bci.training import comparison
from online_bci.training.recipe import load_recipe
from tests.recordings.makers import events_of, recording


def link(path, target):
    try:
        path.symlink_to(target)
    except OSError:
        pytest.skip("needs the right to make symbolic links")
    return path


def test_files_that_only_accompany_a_recording_are_skipped(tmp_path):
    names = "a_eeg.edf ._a_eeg.edf .DS_Store a_events.tsv a_eeg.json b.vhdr b.eeg b.vmrk ._b.vhdr"
    for name in names.split():
        (tmp_path / name).touch()
    (tmp_path / "c.ds").mkdir()
    for argument in (tmp_path, tmp_path / "*"):
        assert [f.name for f in person_files(str(argument))[1]] == ["a_eeg.edf", "b.vhdr", "c.ds"]


def test_compare_finds_the_sidecars_beside_a_link(tmp_path, monkeypatch):
    write_recording(recording([]), tmp_path / "annex" / "MD5E-0.edf")
    path = link(tmp_path / "sub-01_eeg.edf", tmp_path / "annex" / "MD5E-0.edf")
    (tmp_path / "sub-01_events.tsv").write_text("onset\ttrial_type\n1\tleft\n9\tright\n")
    monkeypatch.chdir(tmp_path)
    settings = {"rest": None, "interval": None, "reading": {}, "seed": 0, "cluster": None}
    people = {"me": (person_files(path.name)[1], None)}
    [row] = comparison.compare(people, [load_recipe("auto")], jobs=1, **settings)
    assert "left has 1, right has 1" in row["error"]


def test_the_parts_of_a_recording_are_found_beside_their_links(tmp_path):
    write_recording(recording([("left", 1)]), tmp_path / "made" / "run.vhdr")
    for number, part in enumerate(sorted((tmp_path / "made").iterdir())):
        link(tmp_path / part.name, part.rename(part.with_stem(f"MD5E-{number}")))
    assert events_of(read_recording(tmp_path / "run.vhdr")) == [("Comment/left", 1)]


def test_a_link_whose_file_was_not_fetched(tmp_path):
    [path] = person_files(str(link(tmp_path / "run.edf", tmp_path / "absent")))[1]
    with pytest.raises(BCIError, match="datalad get"):
        read_recording(path)
