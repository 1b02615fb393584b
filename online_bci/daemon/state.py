"""How the daemon's stream is doing, and telling the log of it once."""

import logging
import time

from online_bci.decoding.decision import Status

logger = logging.getLogger(__name__)

_MEMORY = 60.0  # s in which a fault that has been logged is no news
_LASTING = 3.0  # s after which it is news all the same


class LinkState:
    """`fault` is the status to tick with, or None while windows come. `sentence` is for people."""

    def __init__(self) -> None:
        self.fault: Status | None = "no_signal"
        self.sentence = self._last_logged = ""
        self._since = 0.0
        self._logged: dict[str, float] = {}  # when

    def set(self, fault: Status | None, sentence: str, level: int = logging.WARNING) -> None:
        """Say how things stand, as often as you like."""
        now = time.monotonic()
        if sentence != self.sentence:
            self._since = now
        self.fault, self.sentence = fault, sentence
        if sentence == self._last_logged:
            return
        self._logged = {text: when for text, when in self._logged.items() if now - when < _MEMORY}
        if not fault or sentence not in self._logged or now - self._since > _LASTING:
            logger.log(level, sentence)
            self._last_logged, self._logged[sentence] = sentence, now
