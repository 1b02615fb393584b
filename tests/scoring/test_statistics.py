import numpy as np
import pytest
from scipy import stats
from sklearn.metrics import (
    balanced_accuracy_score,
    cohen_kappa_score,
    confusion_matrix,
    mutual_info_score,
)

from online_bci.recordings.trials import Trial, Trials
from online_bci.scoring.accuracy import Outcome, accuracy_scores, command_scores
from online_bci.scoring.chance import significance
from online_bci.scoring.splits import split_trials
from online_bci.scoring.tally import Tally

CLASSES = ["a", "b", "c"]


def outcome(label, probabilities):
    return Outcome(Trial(0, 0, CLASSES[label], 0, 4, 0.5, 4, 0), np.array(probabilities))


def test_scores_equal_scikit_learn_s():
    random = np.random.default_rng(0)
    labels = random.choice(3, 60, p=[0.5, 0.3, 0.2])
    shares = np.array([random.dirichlet(1 + 0.4 * np.eye(3)[label], 5) for label in labels])
    scores = accuracy_scores(list(map(outcome, labels, shares)), CLASSES)
    decided, windows = np.log(shares).sum(axis=1).argmax(axis=1), shares.argmax(axis=2).ravel()
    assert scores["confusion"] == confusion_matrix(labels, decided).tolist()
    assert scores["kappa"] == pytest.approx(cohen_kappa_score(labels, decided))
    assert scores["window_accuracy"] == pytest.approx(np.mean(windows == labels.repeat(5)))
    balanced = balanced_accuracy_score(labels.repeat(5), windows)
    assert scores["balanced_accuracy"] == pytest.approx(balanced)
    interval = stats.binomtest(sum(decided == labels), 60).proportion_ci(method="wilson")
    assert scores["trial_interval"] == pytest.approx(list(interval), abs=1e-6)


def test_a_rejected_window_counts_as_a_guess():
    right, rejected = [0.8, 0.1, 0.1], [np.nan] * 3
    scores = accuracy_scores([outcome(0, [right, rejected]), outcome(1, [rejected] * 2)], CLASSES)
    assert scores["window_accuracy"] == pytest.approx((1 + 3 / 3) / 4)
    assert scores["trial_accuracy"] == pytest.approx((1 + 1 / 3) / 2)
    assert scores["rejected"] == 0.75


def test_a_score_below_chance_doesn_t_beat_it_though_each_fold_does():
    classes, labels = list("abcd"), np.repeat([0, 1, 2, 3], 40)
    # A fifth of the trials is correct, and the others get a class of the other fold.
    decided = np.where(np.arange(160) % 5, (labels + 2) % 4, labels)
    results = [
        Outcome(Trial(0, 0, classes[label], 0, 4, 0.5, 4, 0), 0.1 + 0.6 * np.eye(4)[[choice]])
        for label, choice in zip(labels, decided, strict=True)
    ]
    assert significance(np.eye(4)[decided], labels, labels // 2).p < 0.05
    assert not accuracy_scores(results, classes, labels // 2)["above_chance"]


def test_the_permutation_test_equals_fisher_s():
    labels, decided = np.repeat([0, 1], 15), np.repeat([0, 1, 0, 1], [10, 5, 5, 10])
    exact = stats.fisher_exact([[10, 5], [5, 10]], alternative="greater").pvalue
    assert significance(np.eye(2)[decided], labels).p == pytest.approx(exact, abs=0.015)


def test_always_naming_the_commonest_class_does_not_beat_chance():
    assert significance(np.eye(2)[[0] * 100], np.repeat([0, 1], [90, 10])).p == 1


def test_cross_validated_noise_beats_chance_no_more_than_5_percent_of_the_time():
    random, passed = np.random.default_rng(0), []
    for _ in range(300):
        features, labels = random.normal(size=(30, 10)), random.permutation(30) % 2
        folds, decided = split_trials(labels, np.zeros(30))[0], np.empty(30, int)
        for fold in np.unique(folds):
            means = np.array([features[(folds != fold) & (labels == c)].mean(0) for c in (0, 1)])
            distances = np.linalg.norm(features[folds == fold, None] - means, axis=2)
            decided[folds == fold] = distances.argmin(axis=1)
        passed.append(significance(np.eye(2)[decided], labels, folds).p <= 0.05)
    assert np.mean(passed) <= 0.05


@pytest.mark.parametrize(
    "labels, runs, scheme, count",
    [
        ([0, 1] * 15, np.repeat(range(3), 10), "runs", 3),
        ([0, 1] * 60, np.repeat(range(12), 10), "runs", 6),
        ([0, 1] * 15, np.repeat(range(2), 15), "blocks of trials", 5),
        ([0] * 10 + [1] * 10 + [2] * 10, np.repeat(range(3), 10), "blocks of each class", 5),
        ([0, 0, 0, 1, 1, 1], [0] * 6, "blocks of each class", 3),
    ],
)
def test_folds_keep_time_in_blocks_and_every_class_in_training(labels, runs, scheme, count):
    labels = np.array(labels)
    folds, name = split_trials(labels, np.array(runs))
    assert name.startswith(scheme)
    assert len(set(folds)) == count
    assert all(set(labels[folds != fold]) == set(labels) for fold in folds)
    assert all((np.diff(folds[labels == label]) >= 0).all() for label in labels)


def test_the_information_rate_follows_wolpaw():
    tally = Tally(trials=12, delays=[1.0] * 9, wrong=1, seconds=120)
    bits = 1 - stats.entropy([0.9, 0.1], base=2)
    scores = command_scores(tally, 0.8, Trials(["left", "right", "rest"]))
    assert scores["bits_per_minute"] == pytest.approx(10 * bits / 2)
    assert (scores["hit_rate"], scores["false_per_minute"]) == (0.75, None)


def test_a_single_switch_carries_the_mutual_information_of_cue_and_command():
    tally = Tally(20, [1.0] * 15, false=2, rest_seconds=100, seconds=240, trial_seconds=100)
    cued, commanded = [1] * 20 + [0] * 20, [1] * 15 + [0] * 5 + [1] * 2 + [0] * 18
    bits = 40 * mutual_info_score(cued, commanded) / np.log(2)
    scores = command_scores(tally, 0.8, Trials(["grasp", "rest"]))
    assert scores["bits_per_minute"] == pytest.approx(bits / 4)
