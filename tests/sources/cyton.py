"""A stand-in for an OpenBCI Cyton on a pseudo-terminal, for BrainFlow's real driver to talk to."""

import os
import select
import threading
from pathlib import Path

MICROVOLTS = 4.5 / (2**23 - 1) / 24 * 1e6  # of one count
OFF = b"Failure: Communications timeout - Device failed to poll Host$$$"


class Cyton(threading.Thread):
    """It is plugged in at `port` until closed. Channel n reads 1000 n counts.

    Packets whose numbers are in `skip` are lost, once. `heard` has the commands that it got.
    """

    def __init__(self, port: Path, *, on=True, skip=()):
        super().__init__(daemon=True)
        self.heard = b""
        self._port, self._on, self._skip = port, on, set(skip)
        self._unplugged = threading.Event()
        self._master, self._slave = os.openpty()
        os.set_blocking(self._master, False)
        port.symlink_to(os.ttyname(self._slave))
        self.start()

    def run(self):
        answers = {b"v": b"OpenBCI V3$$$", b"d": b"updating settings$$$" if self._on else OFF}
        values = b"".join((1000 * n).to_bytes(3) for n in range(1, 9))
        number = 0
        while not self._unplugged.is_set():
            if select.select([self._master], [], [], 0.02)[0]:
                self.heard += (command := os.read(self._master, 1))
                os.write(self._master, answers.get(command, b""))
            for _ in range(5 if self.heard.endswith(b"b") else 0):
                if (number := number + 1) not in self._skip:
                    packet = bytes([0xA0, number % 256, *values, *bytes(6), 0xC0])
                    os.write(self._master, packet)

    def close(self):
        self._unplugged.set()
        self.join()
        self._port.unlink()
        os.close(self._master)
        os.close(self._slave)
