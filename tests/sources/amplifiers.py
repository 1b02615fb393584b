"""A simulated amplifier on a thread of the test."""

import threading
from contextlib import contextmanager

from online_bci.simulation.person import Person
from online_bci.sources.amplifier import Amplifier
from online_bci.threads import alongside


@contextmanager
def amplifier(name, **settings):
    with (
        Amplifier(Person(**{"channels": 4} | settings), name) as streaming,
        alongside(threading.Event(), streaming.run),
    ):
        yield streaming
