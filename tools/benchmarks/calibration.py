"""The time and peak memory of `online-bci calibrate`, and the retraining between two runs.

python tools/benchmarks/calibration.py [peer] [memory] [retraining] [steering]
"""

import argparse
import logging
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import psutil
import public_data

import online_bci as bci
from online_bci.recordings.writing import write_recording
from online_bci.scoring.artifacts import findings_of
from online_bci.simulation.run import simulate_recording
from online_bci.training.calibration import run_calibration
from online_bci.training.recipe import load_recipe

RETRAINING_SECONDS = 5
BASE_MB, TIMES_THE_SIGNAL = 400, 1.6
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


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s ({self.cpu_seconds:.1f} s of CPU), {self.megabytes:.0f} MB"


def measure(folder: Path, *arguments: object) -> Cost:
    """Run Python with these arguments; give its seconds and the most memory that it held."""
    began, peak, cpu = time.perf_counter(), 0, 0.0
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = psutil.Popen([sys.executable, *map(str, arguments)], cwd=folder, **quiet)
    while process.poll() is None:
        with suppress(psutil.Error):
            peak, cpu = max(peak, process.memory_info().rss), sum(process.cpu_times()[:2])
        time.sleep(0.02)
    if process.returncode:
        sys.exit(f"This failed: {arguments}")
    return Cost(time.perf_counter() - began, cpu, peak / 1e6)


def simulated(path: Path, flat: int = 0, **options: Any) -> Path:
    """A simulated run whose first `flat` channels are dead."""
    recording = simulate_recording(**options)
    recording.segments[0].signal[:flat] = 0
    write_recording(recording, path)
    return path


def peer(folder: Path) -> None:
    """The whole command beside a plain script with pyRiemann."""
    subject = public_data.subjects("physionet", 4)[0]
    runs = [public_data.physionet_run(subject, number).resolve() for number in (4, 8, 12)]
    cases = {"Three PhysioNet runs, 64 channels": (runs, ["--events", "T1,T2", "--rest", "T0"])}
    for minutes in (3, 30):
        path = simulated(folder / f"{minutes}-raw.fif", channels=32, minutes=minutes)
        cases[f"{minutes} simulated minutes, 32 channels"] = ([path], [])
    rows = [
        [name, measure(folder, *CALIBRATE, *files, *flags), measure(folder, "-c", PEER, *files)]
        for name, (files, flags) in cases.items()
    ]
    public_data.print_table(["Recording", "calibrate", "pyRiemann"], rows)


def memory(folder: Path) -> None:
    """The whole command's peak beside its limit. Each recording has a channel to leave out."""
    rows = []
    for minutes, channels, rate, modality, ending in [
        (5, 306, 1000, "meg", "fif"),
        (30, 32, 250, "eeg", "xdf"),
    ]:
        shape = {"minutes": minutes, "channels": channels, "rate": rate, "modality": modality}
        path = simulated(folder / f"run-raw.{ending}", flat=1, **shape)
        signal = 4 * 60 * minutes * channels * rate / 1e6
        name = f"{minutes} minutes, {channels} channels, {rate} Hz, {ending.upper()}"
        limit = f"{BASE_MB + TIMES_THE_SIGNAL * signal:.0f} MB"
        rows.append([name, f"{signal:.0f} MB", measure(folder, *CALIBRATE, path), limit])
    public_data.print_table(["Recording", "As float32", "calibrate", "Limit"], rows)


def train(paths: Sequence[Path], quick: bool, **options: Any) -> bci.Model:
    recordings = [bci.read_recording(path) for path in paths]
    calibration = run_calibration(recordings, load_recipe("auto"), quick=quick, **options)
    findings_of(calibration.recordings, calibration.trials, {})  # a session waits for this too
    return calibration.model


def retraining(folder: Path) -> None:
    """From six runs on disk to a saved model, in a process that is already running."""
    paths = [simulated(folder / f"{seed}.xdf", seed=seed, minutes=5) for seed in range(6)]
    rows = []
    for attempt in range(3):
        began, cpu = time.perf_counter(), time.process_time()
        train(paths, quick=True).save(folder / f"{attempt}.bci")
        seconds = time.perf_counter() - began, time.process_time() - cpu, RETRAINING_SECONDS
        rows.append([attempt + 1, *(f"{each:.1f} s" for each in seconds)])
    public_data.print_table(["30 minutes, 16 channels", "Time", "CPU", "Limit"], rows)


def steering(folder: Path) -> None:
    """One real person's later runs, under models of the earlier ones that were made either way."""
    person = public_data.subjects("later-days", 1)[0]
    paths, rows = sorted(public_data.DATA.glob(f"later-days/{person}-*")), []
    cues = {"events": ["left", "right"], "rest": "rest"}
    for learned in (2, 6, 8):
        for quick in (False, True):
            model = train(paths[:learned], quick, **cues)
            scores = bci.evaluate(model, paths[learned : learned + 2])
            commands = scores["commands"]
            figures = [model.scores["balanced_accuracy"], scores["balanced_accuracy"]]
            figures += [commands[key] for key in ("hit_rate", "wrong_rate", "false_per_minute")]
            kind = "between runs" if quick else "calibrate"
            rows.append([learned, kind, *(f"{figure:.2f}" for figure in figures)])
    header = ["Runs", "Training", "Own score", "Next two runs", "Hit", "Wrong", "False a minute"]
    public_data.print_table(header, rows)


def main() -> None:
    parts = {part.__name__: part for part in (peer, memory, retraining, steering)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(parts)}; by default all")
    names = parser.parse_args().parts or list(parts)
    if unknown := set(names) - set(parts):
        parser.error(f"There is no part {min(unknown)}.")
    logging.disable(logging.WARNING)
    for name in names:
        with tempfile.TemporaryDirectory() as folder:
            parts[name](Path(folder))
        print(flush=True)


if __name__ == "__main__":
    main()
