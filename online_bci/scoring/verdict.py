"""A model's scores in plain words, and what to do next."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from online_bci.channels.quality import UNUSABLE
from online_bci.decoding.decision import REST
from online_bci.model.model import Model
from online_bci.scoring.threshold import LEAST_REST
from online_bci.text import listing

_ENOUGH_TRIALS = 20  # of each class
NOT_INTERLEAVED = (
    "Each class's trials come in one block. If they were recorded so, the model may tell the "
    "blocks apart instead of the imagery, and its scores are far too good. Mix the classes in "
    "every run."
)


@dataclass(frozen=True)
class Verdict:
    """Whole sentences: the outcome, the figures behind it, and what to do."""

    headline: str
    details: list[str]
    advice: list[str]


@dataclass(frozen=True)
class Trained:
    """A model that has been saved, with its report."""

    model: Model
    path: Path
    report: Path | None


def verdict(model: Model) -> Verdict:
    """What the calibration's held-out scores say."""
    scores, validation = model.scores, model.scores["validation"]
    details = [
        *accuracy_sentences(scores),
        f"These figures are held out: {validation['folds']} {validation['by']}, each scored by a "
        "model that was fitted and selected without it.",
        *command_sentences(scores["commands"], model.above_chance),
    ]
    if model.above_chance and scores["commands"]["rest_seconds"] < LEAST_REST:
        details.append(
            "The calibration holds too little rest to measure false commands, so the threshold is "
            "a cautious default."
        )
    return Verdict(headline(scores), details, _advice(model))


def headline(scores: dict[str, Any]) -> str:
    """Whether the decisions beat chance."""
    if not scores["trials"] or sum(count > 0 for count in scores["trials_by_class"].values()) < 2:
        return "With fewer than two classes in the recordings, there is no test against chance."
    p = "p < 0.001" if scores["p_value"] < 0.001 else f"p = {scores['p_value']:.2g}"
    return f"The model {'beats' if scores['above_chance'] else 'does not beat'} chance ({p})."


def accuracy_sentences(scores: dict[str, Any]) -> list[str]:
    """The accuracies, each with its 95% interval."""
    if not scores["trials"]:
        return []
    sentences = [
        f"{scores[f'{unit}_accuracy']:.0%} of the {scores[f'{unit}s']} {unit}s are right "
        "(95% interval {:.0%} to {:.0%}).".format(*scores[f"{unit}_interval"])
        for unit in ("window", "trial")
    ]
    sentences.append(f"Chance is {scores['chance']:.0%}.")
    counts = scores["trials_by_class"].values()
    if max(counts) > 1.2 * min(counts) > 0:
        sentences[-1] += (
            f" The classes are uneven: always naming the commonest would get "
            f"{max(counts) / sum(counts):.0%} of the trials. With every class weighing the same, "
            f"{scores['balanced_accuracy']:.0%} of the windows are right."
        )
    if scores["rejected"] >= 0.005:
        sentences.append(
            f"The signal check rejected {scores['rejected']:.0%} of the windows; "
            "they count as guesses."
        )
    return sentences


def command_sentences(commands: dict[str, Any], fires: bool) -> list[str]:
    """What a controller would have received."""
    if not fires:
        return ["The model gives labels but fires no command, unless you use --insist."]
    sentences = []
    if commands["hit_rate"] is not None:
        delay = commands["seconds_to_command"]
        sentences.append(
            f"Commands: {commands['hit_rate']:.0%} of the trials get the right one first"
            + (f", {delay:.1f} s after the cue," if delay else "")
            + f" and {commands['wrong_rate']:.0%} a wrong one "
            f"({commands['bits_per_minute']:.1f} bits a minute)."
        )
    if commands["false_per_minute"] is not None:
        sentences.append(
            f"False commands: {commands['false_per_minute']:.1f} a minute, "
            f"in {commands['rest_seconds']:.0f} s of rest."
        )
    return sentences


def _advice(model: Model) -> list[str]:
    scores = model.scores
    advice = [] if scores["validation"]["interleaved"] else [NOT_INTERLEAVED]
    if faulty := [name for name, why in scores["left_out"].items() if why in UNUSABLE]:
        advice.append(f"Fix the contact of {listing(faulty)}, which had no usable signal.")
    if scores["rejected"] > 0.1:
        advice.append("Many windows were disturbed. Relax the jaw, and blink between the trials.")
    fewest = min(scores["trials_by_class"].values())
    if fewest < _ENOUGH_TRIALS or not model.above_chance:
        goal = max(_ENOUGH_TRIALS, 10 * math.ceil(fewest / 5))
        advice.append(
            f"Record more trials: {goal} of each class, where some now have {fewest}. "
            "`calibrate` takes the old and the new files together."
        )
    if not model.above_chance:
        advice.append(
            "Check that the electrodes cover C3, Cz and C4, and imagine how the movement feels "
            "rather than how it looks. Hands against feet is often the easiest pair."
        )
        return advice
    if weak := _weak_class(model):
        advice.append(f"The class {weak} is rarely recognised. Try without it, or another imagery.")
    commands = scores["commands"]
    if REST not in model.classes:
        advice.append("Record rest too and name it with --rest: that gives fewer false commands.")
    elif commands["rest_seconds"] < LEAST_REST:
        advice.append("Record a minute or more of rest, so that the threshold can be set from it.")
    if commands["hit_rate"] is not None and commands["hit_rate"] < 0.3:
        advice.append("Few trials reach a command. For a game, allow more with --false-commands.")
    return advice or ["Start decoding with `online-bci decode`."]


def _weak_class(model: Model) -> str | None:
    """The class that is recognised least, if that is hardly above chance and two others remain."""
    confusion = np.array(model.scores["confusion"])
    recall = np.diag(confusion) / np.maximum(1, confusion.sum(axis=1))
    acting = [index for index, name in enumerate(model.classes) if name != REST]
    worst = min(acting, key=recall.__getitem__)
    return model.classes[worst] if len(acting) > 2 and recall[worst] < 1.2 / len(recall) else None
