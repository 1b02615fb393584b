"""What many tests share."""

import os
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
DATA = Path(os.environ.get("ONLINE_BCI_DATA", ROOT.parent / "shared" / "data")).resolve()
COMMAND = (sys.executable, "-m", "online_bci")


def run(*args, status=0, **options):
    """Run `online-bci ARGS` to its end, and check its exit status."""
    result = subprocess.run(
        [*COMMAND, *map(str, args)], capture_output=True, text=True, timeout=300, **options
    )
    assert "Traceback" not in result.stderr, result.stderr
    assert result.returncode == status, result.stderr
    return result


def wait_for(condition, seconds=120):
    """Poll until `condition()` is true, and return its value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still false after {seconds} s: {condition}"
        time.sleep(0.02)
    return value


def small_run(seed, minutes, **options):
    """A simulated recording that any recipe learns quickly."""
    from online_bci.simulation.run import simulate_recording

    return simulate_recording(
        channels=6, rate=125, seed=seed, minutes=minutes, difficulty=0.1, **options
    )
