from types import SimpleNamespace

from online_bci.daemon import state as daemon_state


def test_a_flickering_fault_is_logged_once_a_minute_and_a_lasting_one_always(caplog, monkeypatch):
    state = daemon_state.LinkState()

    def at(second, fault):
        monkeypatch.setattr(daemon_state, "time", SimpleNamespace(monotonic=lambda: second))
        state.set(fault, fault or "well")

    for second in range(100):
        at(second, None if second % 2 else "late")
    assert caplog.messages == ["late", "well"] * 2
    for second in range(100, 110):
        at(second, "late")
    assert caplog.messages[4:] == ["late"]
