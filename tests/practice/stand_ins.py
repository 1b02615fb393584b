"""What stands in for the page and the amplifier in a session on real LSL."""

import threading
from contextlib import closing, contextmanager
from queue import SimpleQueue

import numpy as np

from online_bci.lsl.library import now
from online_bci.lsl.outlets import Outlet
from online_bci.practice.screen import Lights
from online_bci.threads import alongside
from tests.support import wait_for

RATE = 128


class Page:
    """Draws at once. A test waits for views with `at`, or answers each in `react`."""

    watched, lights, false_commands = True, Lights(), None

    def __init__(self, react=lambda view: None):
        self.actions, self.views, self.react = SimpleQueue(), [{"phase": ""}], react

    def show(self, phase, **details):
        self.timestamp = now()
        if "targets" not in details:
            self.lights = Lights()
        self.views.append(view := {"phase": phase, **details})
        self.react(view)

    def drawn(self):
        return self.timestamp

    def describe(self, channels, kinds, rate):
        self.channels = channels

    def trace(self, chunk):
        assert len(chunk) == len(self.channels)

    def show_cursor(self, *_):
        pass

    offer_report = show_cursor

    def laps_since(self, time, laps):
        return []

    def at(self, phase, then=None, when=lambda view: True):
        view = wait_for(lambda: (seen := self.views[-1])["phase"] == phase and when(seen) and seen)
        if then:
            self.actions.put(then)
        return view


@contextmanager
def noise(name, labels=("C3", "Cz", "C4"), gains=1, delivered=RATE, lag=0.0, shared=(0,)):
    """Noise times `gains`, which the test may change, sent `lag` seconds after it was measured.

    `shared` holds the size of a further noise that all channels have.
    """
    described = [{"label": label} for label in labels]
    with closing(Outlet(name, "EEG", described, RATE, "float32")) as outlet:

        def send(stop):
            rng, began, sent = np.random.default_rng(), now(), 0
            while not stop.wait(0.05):
                for sent in range(sent + 1, int((now() - began) * delivered)):  # noqa: B020
                    sample = rng.normal(0, 10, len(labels)) * gains + rng.normal(0, shared[0])
                    outlet.push_sample(sample, began + sent / delivered - lag)

        with alongside(threading.Event(), send):
            yield
