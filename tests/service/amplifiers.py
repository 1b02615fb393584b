"""A simulated amplifier on a thread of the test."""

import threading
from contextlib import contextmanager

from online_bci.service.amplifier import Amplifier
from online_bci.service.threads import alongside
from online_bci.simulation.person import Person


@contextmanager
def amplifier(name, **settings):
    with (
        Amplifier(Person(**{"channels": 4} | settings), name) as streaming,
        alongside(threading.Event(), streaming.run),
    ):
        yield streaming
