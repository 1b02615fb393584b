"""What a release's stored files give, through the public interface."""

import hashlib

import joblib
import numpy as np

import online_bci as bci


def session(folder):
    recording = bci.read_recording(folder / "session.xdf")
    return {
        "rate": recording.rate,
        "channels": recording.channels,
        "signal": [
            hashlib.sha256(part.signal.astype("<f4").tobytes()).hexdigest()
            for part in recording.segments
        ],
        "events": [[e.name, round(e.onset, 3)] for part in recording.segments for e in part.events],
    }


def model(folder):
    return _probabilities(bci.load_model(folder / "model.bci"), folder)


def recipe(folder):
    trained = bci.calibrate([folder / "session.xdf"], recipe=folder / "recipe.toml")
    return _probabilities(trained, folder)


def export(folder):
    estimator = joblib.load(folder / "export.joblib")
    signal = bci.read_recording(folder / "session.xdf").segments[0].signal
    trials = np.stack([signal[:, start : start + 384] for start in range(0, 3840, 384)])
    columns = estimator.predict_proba(trials).T.round(7).tolist()
    return dict(zip(map(str, estimator.classes_), columns, strict=True))


def _probabilities(trained, folder):
    decisions = bci.predict(trained, folder / "session.xdf", adapt=False, insist=True)
    return {
        name: [
            round(each.probabilities[name], 7) if each.probabilities else -1 for each in decisions
        ]
        for name in trained.classes
    }
