"""Ending a long-running command cleanly."""

import ctypes
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

# SIGBREAK is how Windows asks a console program to end. SIGHUP comes when the terminal is closed.
_NAMES = ("SIGINT", "SIGTERM", "SIGQUIT", "SIGBREAK", "SIGHUP")
_SIGNALS = [getattr(signal, name) for name in _NAMES if hasattr(signal, name)]
_HANGUP = getattr(signal, "SIGHUP", None)
_CONSOLE_CLOSED = 2  # CTRL_CLOSE_EVENT
_GRACE = 4.5  # s of the five that Windows allows


@contextmanager
def stop_on_signals() -> Iterator[threading.Event]:
    """Yield an event that Ctrl-C, SIGTERM and closing the terminal set.

    Enter it on the main thread. Wait with a timeout: on Windows, a wait without is deaf to Ctrl-C.
    """
    stop = threading.Event()
    terminals = [number for number in (1, 2) if os.isatty(number)]

    def handle(number: int, _: object) -> None:
        if number == _HANGUP:
            _silence(terminals)
        # A handler may interrupt `stop.wait` while that holds the lock which `stop.set` needs.
        threading.Thread(target=stop.set).start()

    # Under nohup the command is meant to outlive its terminal.
    heeded = [n for n in _SIGNALS if n != _HANGUP or signal.getsignal(n) != signal.SIG_IGN]
    earlier = {number: signal.signal(number, handle) for number in heeded}
    try:
        with _stop_with_console(stop):
            yield stop
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)


def _silence(terminals: list[int]) -> None:
    """Writing to a closed terminal fails, and would cut the ending short."""
    nowhere = os.open(os.devnull, os.O_WRONLY)
    for number in terminals:
        os.dup2(nowhere, number)
    os.close(nowhere)


@contextmanager
def _stop_with_console(stop: threading.Event) -> Iterator[None]:
    """Windows ends the process as soon as the handler of a closed console returns, so it waits."""
    if sys.platform != "win32":
        yield
        return

    ended = threading.Event()

    @ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_ulong)
    def handle(event: int) -> bool:
        if event != _CONSOLE_CLOSED:
            return False
        stop.set()
        ended.wait(_GRACE)
        return True

    ctypes.windll.kernel32.SetConsoleCtrlHandler(handle, True)
    try:
        yield
    finally:
        ended.set()
        ctypes.windll.kernel32.SetConsoleCtrlHandler(handle, False)
