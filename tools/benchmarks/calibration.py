"""The time and peak memory of `online-bci calibrate`, beside a plain script with pyRiemann.

python tools/benchmarks/calibration.py
"""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil
import public_data

from online_bci.recordings.writing import write_recording
from online_bci.simulation.run import simulate_recording

CALIBRATE = ("-m", "online_bci", "calibrate", "-o", "model.bci")
PEER = """
import sys, mne, numpy as np
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
windows, labels = [], []
for path in sys.argv[1:]:
    raw = mne.io.read_raw(path, preload=True).filter(8, 30, method="iir", phase="forward")
    rate = round(raw.info["sfreq"])
    for cue in raw.annotations:
        if cue["description"].startswith(("T1", "T2", "cue/")):
            for start in np.round(rate * (cue["onset"] + np.arange(0.5, 3.1, 0.5))).astype(int):
                windows.append(raw.get_data(start=start, stop=start + rate))
                labels.append(cue["description"])
steps = make_pipeline(Covariances("oas"), TangentSpace(), LogisticRegression())
cross_val_score(steps, np.array(windows), labels, cv=3)
steps.fit(np.array(windows), labels)
"""


def measure(folder: str, *arguments: object) -> str:
    """Run Python with these arguments; give its seconds and the most memory that it held."""
    began, peak = time.perf_counter(), 0
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = psutil.Popen([sys.executable, *map(str, arguments)], cwd=folder, **quiet)
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, process.memory_info().rss)
        time.sleep(0.02)
    if process.returncode:
        sys.exit(f"This failed: {arguments}")
    return f"{time.perf_counter() - began:.1f} s, {peak / 1e6:.0f} MB"


def main() -> None:
    subject = public_data.subjects("physionet", 4)[0]
    runs = [public_data.physionet_run(subject, number).resolve() for number in (4, 8, 12)]
    cases = {"Three PhysioNet runs, 64 channels": (runs, ["--events", "T1,T2", "--rest", "T0"])}
    with tempfile.TemporaryDirectory() as folder:
        for minutes in (3, 30):
            path = Path(folder, f"{minutes}-raw.fif")
            write_recording(simulate_recording(channels=32, minutes=minutes), path)
            cases[f"{minutes} simulated minutes, 32 channels"] = ([path], [])
        rows = [
            [name, measure(folder, *CALIBRATE, *files, *flags), measure(folder, "-c", PEER, *files)]
            for name, (files, flags) in cases.items()
        ]
    public_data.print_table(["Recording", "calibrate", "pyRiemann"], rows)


if __name__ == "__main__":
    main()
