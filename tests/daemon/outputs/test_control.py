import threading
import time
from contextlib import closing

from online_bci import Decision
from online_bci.daemon.outputs.control import ControlOutput
from tests.lsl.rig import snapshot_of
from tests.support import wait_for

LEFT = snapshot_of(Decision(time=0, status="ok", command="left"))


class Noting(list):
    """A control that notes what it is told, and calls `on_hearing` with each decision."""

    def __init__(self, on_hearing):
        self._on_hearing = on_hearing

    def hear(self, decision, now):
        self.append(decision.command)
        self._on_hearing()

    def halt(self):
        self.append("halt")

    def act(self, now):
        return None

    def close(self):
        self.append("close")


def test_a_control_that_hangs_blocks_nothing_and_hears_no_old_command():
    released = threading.Event()
    control = Noting(lambda: released.wait(30))
    with closing(ControlOutput("hanging", control)) as output:
        wait_for(lambda: output(LEFT) or "left" in control)
        output(LEFT)
        time.sleep(0.6)
        released.set()
    wait_for(lambda: control[-2:] == ["halt", "close"])
    assert control.count("left") == 1


def test_a_control_that_fails_is_closed_and_reported_once(caplog):
    control = Noting(lambda: 1 / 0)
    with closing(ControlOutput("keys://", control)) as output:
        wait_for(lambda: output(LEFT) or "keys:// has failed" in caplog.text)
        output(LEFT)
    assert control[-2:] == ["left", "close"] and caplog.text.count("has failed") == 1
