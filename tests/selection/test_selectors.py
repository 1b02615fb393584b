"""What holds for every selector."""

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.utils.estimator_checks import parametrize_with_checks

from online_bci.selection.judge import Contest
from online_bci.selection.table import SELECTORS
from online_bci.training.recipe import make_selector

QUICK = {"genetic": {"population": 4, "generations": 2, "splits": 2}}
EVERY = [make_selector({"selector": name, **QUICK.get(name, {})}, seed=0) for name in SELECTORS]
EVERY.append(make_selector({"selector": "t-test", "keep": [1, 2, 5]}, seed=0))
PLANTED = [7, 19, 33]


@parametrize_with_checks(EVERY)
def test_scikit_learns_checks(estimator, check):
    check(estimator)


def planted():
    """Four classes, of which each planted feature marks one, in features of all sizes."""
    rng, trials = np.random.default_rng(0), np.arange(400) // 4
    labels = trials % 4
    features = rng.normal(size=(400, 40))
    features[:, PLANTED] += 2.5 * (labels[:, None] == [1, 2, 3])
    return features * np.logspace(-3, 3, 40) + 50, labels, trials


@pytest.mark.parametrize(
    ("settings", "most"),
    [
        ({"selector": "scatter", "keep": 3}, 3),
        ({"selector": "separability", "keep": 3}, 3),
        ({"selector": "t-test", "keep": 0.075}, 3),
        ({"selector": "t-test", "keep": [1, 2, 3, 30, 100]}, 3),
        ({"selector": "orthogonal", "keep": 3}, 3),
        ({"selector": "orthogonal", "keep": [1, 3, 700]}, 3),
        ({"selector": "forward", "judge": "lda"}, 6),
        ({"selector": "forward", "judge": "svm"}, 6),
        ({"selector": "genetic", "judge": "lda"}, 20),
        ({"selector": "genetic", "judge": "svm"}, 20),
    ],
    ids=str,
)
def test_planted_features_are_found_among_noise(settings, most):
    chosen = make_selector(settings, seed=0).fit(*planted()).get_support(indices=True)
    assert set(PLANTED) <= set(chosen)
    assert len(chosen) <= most


@pytest.mark.parametrize("selector", EVERY, ids=repr)
@pytest.mark.parametrize("trials_a_class", [1, 2])
@pytest.mark.parametrize("live", [0, 3, 50])
def test_few_trials_and_constant_or_repeated_features_do_no_harm(selector, trials_a_class, live):
    trials = np.arange(6 * trials_a_class) // 2
    noise = np.random.default_rng(0).normal(size=(len(trials), live))
    features = np.hstack([np.full((len(trials), 2), 0.1), noise, noise])
    with np.errstate(divide="raise", over="raise", invalid="raise"):
        first, second = (
            clone(selector).fit(features, trials % 3, trials).transform(features) for _ in range(2)
        )
    assert first.size and np.isfinite(first).all()
    np.testing.assert_array_equal(first, second)


@pytest.mark.parametrize(
    "settings",
    [{"selector": "forward"}, {"selector": "genetic"}, {"selector": "scatter", "keep": [1, 60]}],
    ids=str,
)
def test_inner_splits_keep_a_trials_windows_together(settings, monkeypatch):
    rng, seen, original = np.random.default_rng(0), [], Contest.of
    trials = rng.permutation(np.arange(120) // 5)
    monkeypatch.setattr(Contest, "of", lambda *args: seen.append(args[2]) or original(*args))
    make_selector(settings, seed=0).fit(rng.normal(size=(120, 60)), trials % 2, trials)
    assert len(seen) >= 3
    for train, test in seen:
        assert not set(trials[train]) & set(trials[test])
        assert sorted([*train, *test]) == list(range(120))
