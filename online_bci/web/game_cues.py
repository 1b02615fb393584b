"""What the game asks of its player, as cues on LSL. A simulated person or a stand-in obeys them."""

import logging
import time

from online_bci.errors import BCIError
from online_bci.lsl.library import now
from online_bci.lsl.outlets import MarkerOutlet
from online_bci.lsl.remarks import Remarks
from online_bci.recordings.cues import CUE, PAUSE, REST, cue_stream

logger = logging.getLogger(__name__)

_LEASE = 5.0  # s; an open game repeats its cue with every decision


def marker_for(label: str | None) -> str:
    """The cue to imagine a class, to relax ("" or rest), or for nothing in particular (None)."""
    if label is None:
        return PAUSE
    return REST if label in ("", REST) else CUE + label


class GameCues:
    """Offers the cues of the decoded stream for as long as a game is open. For one thread only."""

    def __init__(self) -> None:
        self._outlet: MarkerOutlet | None = None
        self._remarks: Remarks | None = None
        self._stream = ""
        self._sent: tuple[str, ...] = ()
        self._heard = 0.0

    def send(self, stream: str, *markers: str) -> None:
        """Tell whoever is behind that stream those of the markers in force that they lack."""
        self._heard = time.monotonic()
        if stream and stream != self._stream:
            self._open(stream)
        if self._outlet is None or not self._outlet.has_consumers:
            self._sent = ()  # so that whoever comes gets those that hold then
            return
        for marker in markers:
            if marker not in self._sent:
                self._outlet.push(marker, now())
        self._sent = markers

    @property
    def remark(self) -> str:
        """What a stand-in has said to a cue that it could not follow, if anything."""
        return self._remarks.latest if self._remarks else ""

    def expire(self, hop: float) -> None:
        """Leave the network once no game has been heard for a while."""
        if time.monotonic() - self._heard > hop + _LEASE:
            self.close()

    def close(self) -> None:
        """Leave the network, until the next cue."""
        if self._outlet:
            self._outlet.close(linger=0)
        if self._remarks:
            self._remarks.close()
        self._outlet, self._remarks, self._stream, self._sent = None, None, "", ()

    def _open(self, stream: str) -> None:
        self.close()
        self._stream, self._remarks = stream, Remarks(stream)
        try:
            self._outlet = MarkerOutlet(cue_stream(stream))
        except BCIError as error:
            logger.warning("%s The game goes on without publishing its cues.", error)
