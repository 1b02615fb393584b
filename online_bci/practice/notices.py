"""Which of the log's lines reach the wearer, who looks at the page and not at the terminal."""

import logging
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

# Their warnings ask the wearer to do something, and no view tells of them otherwise.
_FOR_THE_WEARER = (
    "lsl.track",
    "people.folder",
    "practice.learning",
    "recordings.formats.xdf.writer",
    "sources.board",
    "training.estimator",
    "web.laps",
)
# They tell how the session's own recordings are read, and advise options that `start` lacks.
_ON_OWN_FILES = (
    "decoding.decoder",
    "dsp",
    "recordings.preparation",
    "recordings.reading",
    "scoring",
    "training.calibration",
    "training.extraction",
)


class Warnings(logging.Handler):
    """Keeps warnings until a view shows them. Of those that differ only in figures, the latest."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self._unseen: dict[str, str] = {}

    def emit(self, record: logging.LogRecord) -> None:
        """Keep one from the log."""
        self.add(record.getMessage())

    def add(self, *warnings: str) -> None:
        """Keep these."""
        self._unseen |= {re.sub(r"(?<!\S)\d[\d.]*", "", text): text for text in warnings}

    def take(self) -> list[str]:
        """Those that have come since the last call."""
        unseen, self._unseen = self._unseen, {}
        return list(unseen.values())


@contextmanager
def for_the_page() -> Iterator[Warnings]:
    """Collect the wearer's warnings, and log nothing about the session's own files."""
    warnings = Warnings()
    with hushed(*_ON_OWN_FILES), ExitStack() as stack:
        for logger in map(_logger, _FOR_THE_WEARER):
            logger.addHandler(warnings)
            stack.callback(logger.removeHandler, warnings)
        yield warnings


@contextmanager
def hushed(*modules: str) -> Iterator[None]:
    """Let these parts of the package log only errors."""
    with ExitStack() as stack:
        for logger in map(_logger, modules):
            stack.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.ERROR)
        yield


def _logger(module: str) -> logging.Logger:
    return logging.getLogger(f"online_bci.{module}")
