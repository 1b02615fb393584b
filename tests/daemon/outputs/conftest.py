import os
import sys

import pytest

from tests import desktop, ros


@pytest.fixture(scope="session")
def needs_desktop():
    if desktop.MISSING:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(desktop.MISSING)


@pytest.fixture
def window(needs_desktop, monkeypatch):
    """A real window with the focus, on a display that this process and its children use."""
    with desktop.window() as opened:
        monkeypatch.setenv("DISPLAY", opened.display)
        yield opened


@pytest.fixture
def isolated():
    """The words that run Python in a private network, with ROS 2."""
    if reason := ros.missing():
        pytest.skip(reason)
    with ros.private_network() as enter:
        yield (*enter, sys.executable)
