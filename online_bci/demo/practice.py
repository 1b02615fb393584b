"""A practice session of the demo's person."""

import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import count
from pathlib import Path

from online_bci.demo.calibration import CLASSES, DIFFICULTY
from online_bci.paradigms.paradigm import Paradigm
from online_bci.practice.options import Options
from online_bci.practice.practice import practise
from online_bci.recordings import cues
from online_bci.simulation.person import Person
from online_bci.sources.amplifier import simulate
from online_bci.threads import alongside
from online_bci.web.session_page import SessionPage

_STREAM = "sim-practice"
_TRIALS = 6  # of each class in a run


@contextmanager
def practice_on_offer(stop: threading.Event, paradigm: Paradigm) -> Iterator[Callable[[], str]]:
    """Yield a function that starts a session, unless one is going on, and returns its address.

    Each session is another day of one simulated person, whose folder goes with the block.
    """
    wanted = threading.Event()

    def address() -> str:
        wanted.set()
        return page.url

    def lead(stop: threading.Event) -> None:
        days = count(1)
        while not stop.wait(0.1):
            if wanted.is_set():
                _practise(Path(folder), page, paradigm, next(days), stop)
                wanted.clear()

    with tempfile.TemporaryDirectory() as folder, SessionPage(0) as page, alongside(stop, lead):
        yield address


def _practise(
    folder: Path, page: SessionPage, paradigm: Paradigm, day: int, stop: threading.Event
) -> None:
    frequencies = paradigm.frequencies_for(CLASSES, {})
    person = Person(seed=2, difficulty=DIFFICULTY, day=day, frequencies=frequencies)
    amplifier = partial(simulate, person, _STREAM, 0, cues.cue_stream(_STREAM))
    options = Options(
        stream=_STREAM,
        trials=_TRIALS,
        folder=folder,
        person="Simulated person",
        kept=False,
        paradigm=paradigm,
    )

    def session(over: threading.Event) -> None:
        practise(options, page, over)

    over = threading.Event()  # the end of a session is not the end of the demo
    with alongside(over, amplifier, session):
        while not (stop.is_set() or over.wait(0.1)):
            pass
