import pytest

from online_bci.simulation.run import simulate_recording
from tests.lsl.rig import send

RATE = 250


@pytest.fixture(scope="session")
def recording():
    return simulate_recording(seed=41, minutes=1)


@pytest.fixture(scope="session")
def signal(recording):
    return recording.segments[0].signal * 1e6


@pytest.fixture
def amplifier(start, tmp_path, recording, signal):
    """Start a sender of the first `seconds` of the recording, in microvolts."""

    def start_amplifier(name, seconds=60, signal=signal, **options):
        options = {"name": name, "rate": RATE, "labels": recording.channels} | options
        return send(start, tmp_path, signal[:, : seconds * RATE], **options)

    return start_amplifier


@pytest.fixture
def log(caplog):
    caplog.set_level("INFO")
    return caplog
