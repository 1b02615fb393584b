"""A model's scores in plain words, and what to do next."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from online_bci.channels.quality import UNUSABLE
from online_bci.model.classes import REST
from online_bci.model.model import Model
from online_bci.paradigms.table import paradigm_of
from online_bci.scoring.chance import luck_of
from online_bci.scoring.threshold import LEAST_REST, LONG_REST
from online_bci.text import listing

# To steer freely, so many trials must get their command, with few wrong and few false ones.
_FREE_HITS, _FREE_WRONG, _FREE_FALSE = 0.6, 0.25, 4.0  # the second is a share of the hits
_ASKED = 0.4  # of the way from guessing to always correct: 70% with two options
_BEYOND_LUCK = 0.01  # for asked choices alone; strict, as they are a second try against chance
_HEADLINES = {
    "free": "You can steer freely with this model.",
    "asked": "You can steer with this model when asked, but not yet freely: play assisted.",
    "not_yet": "You can't steer with this model yet.",
}
NOT_INTERLEAVED = (
    "Each class's trials come in one block. If they were recorded so, the model may tell the "
    "blocks apart instead of the classes, and its scores are far too good. Mix the classes in "
    "every run."
)
PRETRAINED = (
    "The estimator was trained beforehand, so its figures are held out only if it never saw these "
    "recordings."
)


@dataclass(frozen=True)
class Verdict:
    """Whole sentences: whether it steers, the figures behind that, and what to do."""

    headline: str
    details: list[str]
    advice: list[str]


@dataclass(frozen=True)
class Trained:
    """A model that has been saved, with its report."""

    model: Model
    path: Path
    report: Path | None


def is_distinct(accuracy: float, guess: float) -> bool:
    """Whether so many correct choices will do for steering, where guessing gets `guess`."""
    return accuracy >= _needed(guess) - 1e-9


def steering(scores: dict[str, Any]) -> str:
    """Whether someone can steer with a model of these scores: "free", "asked" or "not_yet"."""
    return _judge(scores)[0]


def grounds(scores: dict[str, Any]) -> str:
    """The figure that decides `steering`, as a sentence."""
    return _judge(scores)[1]


def _judge(scores: dict[str, Any]) -> tuple[str, str]:
    asked = scores["asked"]
    accuracy, guess = scores["trial_accuracy"], scores["chance"]
    if asked["accuracy"] is not None:
        accuracy, guess = asked["accuracy"], 1 / len(asked["options"])
    if not scores["above_chance"]:
        # A level of rest that hides the classes from that test need not hide them from each other.
        if asked["accuracy"] is None or luck_of(accuracy, asked["trials"], guess) > _BEYOND_LUCK:
            return "not_yet", "It does not beat chance."
        shortfall = "the classes don't stand out from rest"
    elif not (shortfall := _short_of_free(scores["commands"])):
        hits = scores["commands"]["hit_rate"]
        return "free", f"{hits:.0%} of the held-out trials get their command."
    correct = f"{accuracy:.0%} of the asked choices are correct"
    if is_distinct(accuracy, guess):
        return "asked", f"{correct}, but {shortfall}."
    return "not_yet", f"{correct}, and steering needs {_needed(guess):.0%}."


def _needed(guess: float) -> float:
    return guess + _ASKED * (1 - guess)


def _short_of_free(commands: dict[str, Any]) -> str:
    hits, wrong = commands["hit_rate"] or 0, commands["wrong_rate"] or 0
    if hits < _FREE_HITS:
        needed = f"free steering needs {_FREE_HITS:.0%}"
        return f"only {hits:.0%} of the trials get their command, and {needed}"
    if wrong > _FREE_WRONG * hits:
        return f"{wrong:.0%} of the trials get a wrong command"
    if (false := commands["false_per_minute"] or 0) > _FREE_FALSE:
        return f"rest gives {false:.0f} false commands a minute"
    return ""


def headline(scores: dict[str, Any]) -> str:
    """The answer to "can I steer with this?"."""
    if not _tested(scores):
        return "These recordings hold fewer than two classes, so they can't tell whether it steers."
    return _HEADLINES[steering(scores)]


def figures(scores: dict[str, Any], fires: bool) -> list[str]:
    """What a controller would have received, and then the statistics."""
    return [
        *command_sentences(scores["commands"], fires),
        *_asked_sentences(scores["asked"]),
        _chance_sentence(scores),
        *accuracy_sentences(scores),
    ]


def verdict(model: Model) -> Verdict:
    """What the calibration's held-out scores say. The first advice is the one to follow next."""
    scores, validation = model.scores, model.scores["validation"]
    held_out = (
        f"These figures are held out: {validation['folds']} {validation['by']}, each scored by a "
        "model that was fitted and selected without it."
    )
    is_absent = not model.above_chance and steering(scores) == "not_yet"
    details = [
        *([paradigm_of(model.frequencies).words.absent] if is_absent else []),
        *figures(scores, model.above_chance),
        PRETRAINED if validation.get("pretrained") else held_out,
    ]
    if faulty := [f"{name} ({why})" for name, why in _faulty(scores).items()]:
        details.append(f"These electrodes are left out: {listing(faulty)}.")
    if model.above_chance and scores["commands"]["rest_seconds"] < LEAST_REST:
        details.append("The calibration holds too little rest to measure false commands.")
    return Verdict(headline(scores), details, _advice(model))


def _tested(scores: dict[str, Any]) -> bool:
    return bool(scores["trials"]) and sum(map(bool, scores["trials_by_class"].values())) > 1


def _faulty(scores: dict[str, Any]) -> dict[str, str]:
    return {name: why for name, why in scores["left_out"].items() if why in UNUSABLE}


def _asked_sentences(asked: dict[str, Any]) -> list[str]:
    if asked["accuracy"] is None:
        return []
    return [
        f"Asked choices: {asked['accuracy']:.0%} are correct within {asked['seconds']:g} s, "
        f"where guessing gets {1 / len(asked['options']):.0%}."
    ]


def _chance_sentence(scores: dict[str, Any]) -> str:
    if not _tested(scores):
        return "With fewer than two classes in the recordings, there is no test against chance."
    p = "p < 0.001" if scores["p_value"] < 0.001 else f"p = {scores['p_value']:.2g}"
    return f"The model {'beats' if scores['above_chance'] else 'does not beat'} chance ({p})."


def accuracy_sentences(scores: dict[str, Any]) -> list[str]:
    """The accuracies, each with its 95% interval."""
    if not scores["trials"]:
        return []
    rests = scores["trials_by_class"].get(REST, 0)
    trials = f"{scores['trials'] - rests} trials" + f" and {rests} periods of rest" * bool(rests)
    sentences = [
        f"{scores[f'{unit}_accuracy']:.0%} of the {counted} are correct "
        + "(95% interval {:.0%} to {:.0%}).".format(*scores[f"{unit}_interval"])
        for unit, counted in (("window", f"{scores['windows']} windows"), ("trial", trials))
    ]
    sentences.append(f"Chance is {scores['chance']:.0%}.")
    counts = scores["trials_by_class"].values()
    if max(counts) > 1.2 * min(counts) > 0:
        sentences[-1] += (
            f" The classes are uneven: always naming the commonest would get "
            f"{max(counts) / sum(counts):.0%} of the trials. With every class weighing the same, "
            f"{scores['balanced_accuracy']:.0%} of the windows are correct."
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
            f"Commands: {commands['hit_rate']:.0%} of the trials get the correct one first"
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
    """What to do, the most useful first."""
    scores, steers = model.scores, steering(model.scores)
    paradigm = paradigm_of(model.frequencies)
    advice = [] if scores["validation"]["interleaved"] else [NOT_INTERLEAVED]
    if steers == "free":
        advice.append("Start decoding with `online-bci decode`.")
    elif steers == "asked":
        advice.append(
            "Play the game in its assisted mode, which asks at each junction: run "
            "`online-bci decode` with --dashboard."
        )
    if faulty := _faulty(scores):
        advice.append(f"Fix the contact of {listing(faulty)}, which had no usable signal.")
    if scores["rejected"] > 0.1:
        advice.append("Many windows were disturbed. Relax the jaw, and blink between the trials.")
    fewest = min(count for name, count in scores["trials_by_class"].items() if name != REST)
    enough = paradigm.runs.calibration_trials
    if steers == "not_yet" or (steers == "asked" and fewest < enough):
        advice.append(
            f"Record more trials: {max(enough, 10 * math.ceil(fewest / 5))} of each class, where "
            f"some now have {fewest}. `calibrate` takes the old and the new files together."
        )
    if steers == "not_yet":
        advice += paradigm.words.what_to_try
    if not model.above_chance:
        return advice
    if weak := _weak_class(model):
        advice.append(f"The class {weak} is rarely recognised. Try without it, or replace it.")
    if REST not in model.classes:
        advice.append("Record rest too and name it with --rest: that gives fewer false commands.")
    elif scores.get("longest_rest_seconds", 0) < LONG_REST:
        advice.append(
            "Record a minute or more of unbroken rest, such as a session's everyday rest, to set "
            "the threshold from."
        )
    if steers == "asked":
        advice.append("For more free commands in a game, allow more with --false-commands.")
    return advice


def _weak_class(model: Model) -> str | None:
    """The class that is recognised least, if that is hardly above chance and two others remain."""
    confusion = np.array(model.scores["confusion"])
    recall = np.diag(confusion) / np.maximum(1, confusion.sum(axis=1))
    acting = [index for index, name in enumerate(model.classes) if name != REST]
    worst = min(acting, key=recall.__getitem__)
    return model.classes[worst] if len(acting) > 2 and recall[worst] < 1.2 / len(recall) else None
