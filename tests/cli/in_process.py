"""Running the command line in the test's own process, which saves starting Python."""

import logging
import sys
from unittest import mock

from online_bci.cli import main


def call(*args):
    """Run `online-bci ARGS`, and return its exit status. `capsys` has what it printed."""
    logger = logging.getLogger("online_bci")
    handlers, level = logger.handlers, logger.level
    try:
        with mock.patch.object(sys, "argv", ["online-bci", *map(str, args)]):
            main()
    except SystemExit as end:
        return end.code
    finally:
        logger.handlers = handlers
        logger.setLevel(level)
    return 0
