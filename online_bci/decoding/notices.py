"""What the decoder tells the log."""

import logging
import re
from collections import Counter, deque

logger = logging.getLogger(__name__)


class Notices:
    """Logs a message that keeps coming back ever more rarely, and none while `quiet`.

    `declared_units` are the factors to SI that the source states, and so are no news.
    `warnings` are the latest that were logged, for a page to show.
    """

    def __init__(self, quiet: bool = False) -> None:
        self.quiet = quiet
        self.declared_units: list[float] = []
        self.warnings: deque[str] = deque(maxlen=10)
        self._told: Counter[str] = Counter()

    def tell(self, *messages: str, level: int = logging.WARNING) -> None:
        """Messages that differ only in a figure count as the same."""
        for message in messages:
            topic = re.sub(r"\b[\d.]+ times", "", message)
            self._told[topic] += 1
            if self._told[topic] in (1, 10, 100, 1000, 10_000) and not self.quiet:
                logger.log(level, message)
                if level >= logging.WARNING:
                    self.warnings.append(message)
        if len(self._told) > 1000:
            self._told.clear()
