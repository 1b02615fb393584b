"""Steering on real people: commands in later runs, asked choices, and commands at rest.

python tools/benchmarks/control.py [physionet] [physionet-8] [switch] [later-days] [--each]
python tools/benchmarks/control.py physionet-motor physionet-back
"""

import argparse
import gzip
import logging
import tempfile
from collections import defaultdict
from pathlib import Path

import numpy as np
from holds import LONG, holds, spliced
from joblib import Parallel, delayed
from public_data import DATA, HEADSET, TASKS, print_table, subjects
from scipy.signal import butter, sosfilt

import online_bci as bci
from online_bci.channels.names import channel_key, match_channels
from online_bci.channels.positions import sensor_positions
from online_bci.decoding.commands.asking import Question, respondent
from online_bci.recordings.trials import find_trials

SWITCH = {"events": {"OVTK_GDF_Right": "grasp"}, "rest": "OVTK_GDF_Tongue", "interval": (0.5, 4)}
DAYS = {"events": ["left", "right"], "rest": "rest"}
MONTAGES = {
    "physionet-8": HEADSET,
    "physionet-motor": ["FC3", "FC4", "C3", "C1", "C2", "C4", "CP3", "CP4"],
    "physionet-back": ["PO7", "PO3", "POz", "PO4", "PO8", "O1", "Oz", "O2"],
}


def read(path: Path, channels: list[str] | None = None) -> bci.Recording:
    if not path.name.endswith(".edf.gz"):
        return bci.read_recording(path, channels=channels)
    with tempfile.TemporaryDirectory() as folder:
        (plain := Path(folder, path.stem)).write_bytes(gzip.decompress(path.read_bytes()))
        return bci.read_recording(plain, channels=channels)


def files(pattern: str) -> list[Path]:
    return sorted(DATA.glob(f"{pattern}*"))


def cases(name: str) -> dict[str, dict]:
    """For each model: the runs to calibrate on, the later runs, and where their trials are."""
    if name == "switch":
        runs = {who: files(f"switch/{who}-") for who in subjects("switch", 2)}
        return {who: {"train": r[:2], "test": r[2:], "cues": SWITCH} for who, r in runs.items()}
    if name == "later-days":
        return {
            who: {
                "train": files(f"later-days/{who}-sitting1"),
                "test": files(f"later-days/{who}-sitting2"),
                "cues": DAYS,
            }
            for who in subjects("later-days", 1)
        }
    people, found = subjects("physionet", 4), {}
    at_rest = name in ("physionet", "physionet-8")
    for who, other in zip(people, [*people[1:], people[0]], strict=True):
        for task, (numbers, events) in TASKS.items():
            runs = [files(f"physionet/{who}R{number:02}")[0] for number in (*numbers, 1, 2)]
            found[f"{who} {task}"] = {
                "train": runs[:2],
                "test": runs[2:3],
                "cues": {"events": events, "rest": "T0"},
                "channels": MONTAGES.get(name),
                "rests": [*runs[3:], *files(f"physionet/{other}R01")] if at_rest else None,
            }
    return found


def signal_of(recording: bci.Recording, channels: list[str]) -> np.ndarray:
    rows = [match_channels([name], recording.channels)[0] for name in channels]  # some come twice
    return recording.segments[0].signal[rows].astype(float)


def table_noise(like: np.ndarray, share: float, pink: bool) -> np.ndarray:
    """Noise that the channels partly share, as large from sample to sample as `like`."""
    own = np.random.default_rng(0).normal(size=(len(like) + 1, like.shape[1]))
    noise = np.sqrt(share) * own[0] + np.sqrt(1 - share) * own[1:]
    if pink:
        spectrum = np.fft.rfft(noise)
        noise = np.fft.irfft(spectrum / np.sqrt(np.arange(spectrum.shape[1]).clip(30)))
    return noise * np.median(np.diff(like).std(axis=1)) / np.diff(noise).std()


def resting_signals(model: bci.Model, rests: list[Path]) -> dict[str, np.ndarray]:
    """A minute of rest each: as recorded, and as it would be after a change."""
    opened, closed, other = map(read, rests)
    rest, names = signal_of(opened, model.channels), model.channels

    def band(low: float, high: float) -> np.ndarray:
        design = butter(4, [low, high], "bandpass", fs=model.rate, output="sos")
        return sosfilt(design, rest - rest[:, :1])

    known = sensor_positions([*opened.channels, *names], {})
    places = {name: np.array(at) for name, at in known.items()}
    ahead = [
        min(places, key=lambda near: np.linalg.norm(places[near] - places[name] - [0, 0.035, 0]))
        for name in names
    ]
    return {
        "eyes open": rest,
        "eyes closed": signal_of(closed, names),
        "half gain": rest / 2,
        "a fifth of the gain": rest / 5,
        "three times the gain": rest * 3,
        "15-50 Hz": band(15, 50),
        "8-30 Hz": band(8, 30),
        "1-15 Hz": band(1, 15),
        "C3 at half gain": rest
        * [[0.5 if channel_key(n) == channel_key("C3") else 1] for n in names],
        "average reference": rest - signal_of(opened, opened.channels).mean(axis=0),
        "reference at T9": rest - signal_of(opened, ["T9"]),
        "cap one position forward": signal_of(opened, ahead),
        "another head": signal_of(other, names),
        "on the table, white noise": table_noise(rest, 0.8, pink=False),
        "on the table, pink noise": table_noise(rest, 0.5, pink=True),
    }


def commands_at_rest(model: bci.Model, rests: list[Path], used: bci.Recording) -> dict[str, int]:
    """The commands in each minute. Two of them also follow straight on a run of trials."""
    signals, counts = resting_signals(model, rests), {}
    for name, signal in signals.items():
        decisions = bci.Decoder(model, channels=model.channels).push(signal)
        counts[name] = sum(decision.command != "none" for decision in decisions)
    before = signal_of(used, model.channels)
    for name in ("eyes closed", "on the table, pink noise"):
        decoder = bci.Decoder(model, channels=model.channels)
        decoder.push(before)
        decisions = decoder.push(signals[name] - signals[name][:, :1] + before[:, -1:])
        counts[f"{name}, in use"] = sum(decision.command != "none" for decision in decisions)
    return counts


def answers(model: bci.Model, run: bci.Recording, cues: dict) -> list[tuple[float, bool]]:
    """For a question at each cue: the confidence after 4 s, and whether the choice is correct."""
    decisions, options, found = bci.predict(model, run), model.scores["asked"]["options"], []
    for trial in find_trials([run], **cues).trials:
        if trial.label in options:
            question = Question(options, run.segments[trial.segment].start + trial.cue)
            for decision in decisions:
                question.add(decision, respondent(model))
            if question.leader.choice:
                found.append((question.leader.confidence, question.leader.choice == trial.label))
    return found


def holding(model: bci.Model, run: bci.Recording, cues: dict, rests: list[Path] | None) -> dict:
    """Under `hold`: the long thoughts and their holds, and the share of a minute's rest, straight
    after the run, in which a command is on."""
    signal, thoughts = spliced(run, cues)
    decoder = bci.Decoder(model, channels=run.channels, hold=True, hold_limit=60)
    found = {"thoughts": len(thoughts), "holds": holds(decoder.push(signal), thoughts)}
    if rests:
        before, rest = (signal_of(each, model.channels) for each in (run, read(rests[0])))
        decoder = bci.Decoder(model, channels=model.channels, hold=True)
        decoder.push(before)
        decisions = decoder.push(rest - rest[:, :1] + before[:, -1:])[10:]  # the last trial is over
        found["held"] = np.mean([decision.command != "none" for decision in decisions])
    return found


def holding_row(name: str, found: list[dict]) -> list[str]:
    lengths, ends = np.reshape([hold for each in found for hold in each["holds"]], (-1, 2)).T
    held = [each["held"] for each in found if "held" in each]
    return [
        name,
        f"{np.mean(held):.3f}" if held else "",
        f"{len(lengths)} of {sum(each['thoughts'] for each in found)}",
        f"{np.sum(lengths >= LONG)} of {len(lengths)}",
        f"{np.median(ends[ends > 0]):.1f} s" if (ends > 0).any() else "",
    ]


def measure(train, test, cues, channels=None, rests=None) -> dict:
    logging.disable(logging.WARNING)
    model = bci.calibrate([read(path, channels) for path in train], jobs=1, **cues)
    later = [read(path, channels) for path in test]
    scores = bci.evaluate(model, later, **cues)
    commands = scores["commands"]
    return {
        "figures": [
            commands["hit_rate"],
            commands["wrong_rate"],
            commands["false_per_minute"],
            scores["rejected"],
            scores["asked"]["accuracy"],
        ],
        "answers": [answer for run in later for answer in answers(model, run, cues)],
        "resting": commands_at_rest(model, rests, later[0]) if rests else {},
        "holding": holding(model, later[0], cues, rests),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    sets = ["physionet", "physionet-8", "switch", "later-days"]
    parser.add_argument("sets", nargs="*", default=sets)
    parser.add_argument("--each", action="store_true", help="a row for every model")
    parser.add_argument("--jobs", type=int, default=-1)
    arguments = parser.parse_args()

    rows, asked, holding_rows = [], [], []
    resting = defaultdict(lambda: defaultdict(list))
    for name in arguments.sets:
        models = cases(name)
        results = Parallel(arguments.jobs)(delayed(measure)(**case) for case in models.values())
        figures = {who: result["figures"] for who, result in zip(models, results, strict=True)}
        shown = figures if arguments.each else {}
        for who, row in (shown | {name: np.mean(list(figures.values()), axis=0)}).items():
            rows.append([who, *(f"{figure:.2f}" for figure in row)])
        holding_rows.append(holding_row(name, [result["holding"] for result in results]))
        for result in results:
            asked += result["answers"]
            for condition, count in result["resting"].items():
                resting[condition][name].append(count)
    print_table(["Set", "Hit", "Wrong", "False a minute", "Rejected", "Asked"], rows)

    print_table(["--hold", "On at rest", "Start in 5 s", "Last 10 s", "End after"], holding_rows)

    sureness, correct = np.transpose(asked)
    bins = np.digitize(sureness, [0.6, 0.7, 0.8, 0.9])
    print_table(
        ["Confidence", "Correct", "Questions"],
        [
            [f"{sureness[own].mean():.2f}", f"{correct[own].mean():.2f}", own.sum()]
            for own in (bins == number for number in np.unique(bins))
        ],
    )
    if not resting:
        return
    print_table(
        ["Commands in a minute: mean / most", *next(iter(resting.values()))],
        [
            [condition, *(f"{np.mean(counts):.1f} / {max(counts)}" for counts in by_set.values())]
            for condition, by_set in resting.items()
        ],
    )


if __name__ == "__main__":
    main()
