from online_bci.cli.listen import _describe
from online_bci.decoding.decision import Decision


def test_an_absent_daemon_is_told_from_an_absent_signal():
    assert "daemon" in _describe(Decision(time=1.0, status="no_signal", reason="daemon"))
    assert _describe(Decision(time=1.0, status="no_signal")).endswith("no_signal")
