"""What the decoder tells the log."""

import logging
from collections import Counter

logger = logging.getLogger(__name__)


class Notices:
    """Logs a message that keeps coming back ever more rarely, and none while `quiet`."""

    def __init__(self) -> None:
        self.quiet = False
        self._told: Counter[str] = Counter()

    def tell(self, message: str, topic: str | None = None, level: int = logging.WARNING) -> None:
        """Messages of one `topic` count as the same."""
        self._told[topic or message] += 1
        times = self._told[topic or message]
        if len(self._told) > 1000:
            self._told.clear()
        if times in (1, 10, 100, 1000, 10_000) and not self.quiet:
            logger.log(level, message)
