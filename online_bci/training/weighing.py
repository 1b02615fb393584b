"""What a model learns about itself from held-out scores: whom to trust, and how far."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from online_bci.classifiers.temperature import temperature
from online_bci.decoding.adaptation import STRETCH, centred
from online_bci.model.model import ScoreSpread
from online_bci.scoring.chance import shares_by_decision, significance
from online_bci.scoring.traces import Trace

_LEAST_Z = 1.5  # standard deviations above chance
_LEAST_SHARE_OF_BEST = 0.6


def weigh_members(
    scores: np.ndarray, labels: np.ndarray, trials: np.ndarray, folds: np.ndarray
) -> np.ndarray:
    """A weight for each member, from held-out scores (members, windows, classes).

    With few trials, picking the best member mostly picks noise. So all that beat chance and come
    near the best are averaged, and the others get 0. The weights also scale the scores, so that a
    probability of 0.8 is right about 80% of the time.
    """
    _, first, trial_of = np.unique(trials, return_index=True, return_inverse=True)
    ends = np.cumsum(np.bincount(trial_of))[:-1]
    order = np.argsort(trial_of, kind="stable")
    z = np.array(
        [
            significance(
                np.array([shares_by_decision(part) for part in np.split(own[order], ends)]),
                labels[first],
                folds[first],
            ).z
            for own in scores
        ]
    )
    kept = z >= max(_LEAST_Z, _LEAST_SHARE_OF_BEST * z.max())
    kept[0] |= not kept.any()
    weights = np.array([temperature(own, labels, len(first)) for own in scores]) * kept
    return weights * temperature(np.tensordot(weights, scores, 1), labels, len(first))


def tempered(traces: list[Trace], own: Sequence[Trace], final: Sequence[Trace]) -> list[Trace]:
    """A fold's `traces`, no surer than the final model is, by the inner validation of each.

    One odd stretch of signal lowers the weights of the models that were validated on it, and not
    those of the others. A trigger that was set on their larger scores would never fire.
    """
    power = min(1.0, _sureness(final) / _sureness(own))
    powers = [trace.probabilities**power for trace in traces]
    return [
        replace(trace, probabilities=each / each.sum(axis=1, keepdims=True))
        for trace, each in zip(traces, powers, strict=True)
    ]


def _sureness(traces: Sequence[Trace]) -> float:
    """How far the classes' log probabilities lie apart in the usual window."""
    scores = np.log(np.concatenate([trace.probabilities for trace in traces]) + 1e-300)
    return float(np.nanmedian(scores.std(axis=1))) + 1e-12


def score_spread(
    scores: np.ndarray, labels: np.ndarray, classes: list[str], hop: float
) -> ScoreSpread | None:
    """The spread of consecutive held-out scores (windows, classes); `labels` is -1 between trials.

    None where the classes don't move the scores, as adaptation then has nothing to go by.
    """
    scores, inside = centred(scores, classes), labels >= 0
    residuals = scores[inside]
    for label in np.unique(labels[inside]):
        residuals[labels[inside] == label] -= scores[labels == label].mean(axis=0)
    length = max(1, round(STRETCH / hop))
    if len(residuals) < 4 * length:
        return None
    within, total = (
        np.lib.stride_tricks.sliding_window_view(values, length, axis=0).mean(axis=2).var(axis=0)
        for values in (residuals, scores)
    )
    return ScoreSpread(scores.mean(axis=0), within, total) if (total > within).any() else None
