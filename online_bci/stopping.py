"""Ending a long-running command cleanly."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

# SIGBREAK is how Windows asks a console program to end.
_SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGBREAK") if hasattr(signal, name)
]


@contextmanager
def stop_on_signals() -> Iterator[threading.Event]:
    """Yield an event that Ctrl-C and SIGTERM set. Enter it on the main thread.

    Wait on it with a timeout: on Windows, a wait without one is deaf to Ctrl-C.
    """
    stop = threading.Event()

    def handle(*_: object) -> None:
        # A handler may interrupt `stop.wait` while that holds the lock which `stop.set` needs.
        threading.Thread(target=stop.set).start()

    earlier = {number: signal.signal(number, handle) for number in _SIGNALS}
    try:
        yield stop
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)
