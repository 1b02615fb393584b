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


@pytest.fixture(scope="session")
def model_path(tmp_path_factory):
    """A model of left, right and rest, from a run of the simulator's default person."""
    from online_bci import calibrate
    from online_bci.simulation.run import simulate_recording

    path = tmp_path_factory.mktemp("model") / "me.bci"
    calibrate([simulate_recording(seed=100, minutes=6)]).save(path)
    return path


@pytest.fixture(scope="session")
def model(model_path):
    from online_bci import load_model

    return load_model(model_path)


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
