import os
import subprocess
from contextlib import ExitStack

import pytest

from online_bci.lsl.confinement import confined
from tests.support import COMMAND, DATA

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(variable, "1")


def pytest_configure(config):
    """Confine LSL before any test module is imported. Child processes inherit it."""
    stack = ExitStack()
    stack.enter_context(confined())
    config.add_cleanup(stack.close)


@pytest.fixture(scope="session")
def data():
    """The folder of real recordings."""
    if not DATA.is_dir():
        pytest.skip("needs the public recordings; set ONLINE_BCI_DATA to their folder")
    return DATA


@pytest.fixture
def start():
    """Start `online-bci ARGS`, or another `program`, and end it with the test."""
    with ExitStack() as stack:

        def start_process(*args, program=COMMAND, **options):
            process = subprocess.Popen([*program, *map(str, args)], text=True, **options)
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        yield start_process
