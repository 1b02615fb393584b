import pytest

from online_bci.files import keeping


def test_a_replaced_file_is_kept_with_its_companion(tmp_path):
    model, report = tmp_path / "me.bci", tmp_path / "me.html"
    for number in range(3):
        with keeping(model, report):
            model.write_text(f"model {number}")
        report.write_text(f"report {number}")
    pairs = {p.read_text(): p.with_suffix(".html").read_text() for p in tmp_path.glob("*.bci")}
    assert pairs == {f"model {number}": f"report {number}" for number in range(3)}

    before = sorted(tmp_path.iterdir())
    with pytest.raises(OSError), keeping(model, report):
        raise OSError
    assert sorted(tmp_path.iterdir()) == before
