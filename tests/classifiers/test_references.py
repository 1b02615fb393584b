"""Each classifier against scikit-learn's own predictions, or a closed form."""

from itertools import product

import numpy as np
import pytest
from scipy import stats
from sklearn.covariance import ledoit_wolf
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, GroupKFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MinMaxScaler, StandardScaler, scale
from sklearn.svm import SVC

from online_bci.classifiers import svm
from online_bci.classifiers.bayes import GaussianBayes
from online_bci.classifiers.lda import LDA
from online_bci.classifiers.logistic import Logistic
from online_bci.classifiers.rules import softmax
from online_bci.classifiers.svm import SVM
from online_bci.classifiers.temperature import temperature
from online_bci.classifiers.vote import vote

CLASSES = pytest.mark.parametrize("classes", [2, 4])


def sample(classes, windows=120, size=6):
    """Features, labels and trials to fit to, and other features to compare on."""
    rng, labels = np.random.default_rng(0), np.arange(2 * windows) % classes
    spread = rng.normal(size=(2 * windows, size)) * (1 + labels[:, None] / 2)
    features = spread @ rng.normal(size=(size, size)) + rng.normal(3, 1, (classes, size))[labels]
    return features[:windows], labels[:windows], np.arange(windows), features[windows:]


@CLASSES
@pytest.mark.parametrize(("size", "shrinkage"), [(6, 0.0), (6, 0.3), (200, 0.3)])
def test_lda_equals_scikit_learns(classes, size, shrinkage):
    features, labels, trials, fresh = sample(classes, size=size)
    rule = LDA(shrinkage=shrinkage, standardise=False).fit(features, labels, trials, 0)
    peer = LinearDiscriminantAnalysis("lsqr", shrinkage).fit(features, labels)
    np.testing.assert_allclose(softmax(rule.scores(fresh)), peer.predict_proba(fresh), atol=1e-5)


def test_lda_shrinks_the_standardised_pooled_covariance_as_ledoit_and_wolf_do():
    features, labels, trials, fresh = sample(3, size=30)
    means = np.array([features[labels == label].mean(axis=0) for label in range(3)])
    deviation = (features - means[labels]).std(axis=0)
    pooled = ledoit_wolf((features - means[labels]) / deviation)[0] * np.outer(deviation, deviation)
    expected = np.array([stats.multivariate_normal(mean, pooled).logpdf(fresh) for mean in means])
    rule = LDA(shrinkage="ledoit-wolf", standardise=True).fit(features, labels, trials, 0)
    np.testing.assert_allclose(softmax(rule.scores(fresh)), softmax(expected.T), atol=1e-8)


def test_lda_shrinks_more_where_the_windows_come_from_fewer_trials():
    features, labels, trials, _ = sample(2)
    gap = features[labels == 1].mean(axis=0) - features[labels == 0].mean(axis=0)
    lda = LDA(shrinkage="trials", standardise=False)
    few, many = (
        np.diff(lda.fit(features, labels, t, 0).weights)[:, 0] for t in (trials % 4, trials)
    )
    assert few @ gap / np.linalg.norm(few) > many @ gap / np.linalg.norm(many)


@CLASSES
def test_bayes_equals_gaussians_on_fishers_discriminants(classes):
    features, labels, trials, fresh = sample(classes)
    project = LinearDiscriminantAnalysis().fit(features, labels).transform
    clouds = [project(features[labels == label]) for label in range(classes)]
    densities = [stats.multivariate_normal(c.mean(axis=0), np.cov(c.T, bias=True)) for c in clouds]
    expected = softmax(np.array([density.logpdf(project(fresh)) for density in densities]).T)
    rule = GaussianBayes(shrinkage=0.0, pooling=0.0).fit(features, labels, trials, 0)
    np.testing.assert_allclose(softmax(rule.scores(fresh)), expected, atol=1e-5)


@CLASSES
def test_logistic_regression_has_scikit_learns_log_odds_up_to_a_factor(classes):
    features, labels, trials, fresh = sample(classes)
    peer = make_pipeline(StandardScaler(), LogisticRegression(C=0.5)).fit(features, labels)
    rule = Logistic(cost=0.5).fit(features, labels, trials, 0)
    odds, expected = np.diff(rule.scores(fresh)), np.diff(peer.predict_log_proba(fresh))
    np.testing.assert_allclose(odds / odds.std(), expected / expected.std(), atol=1e-6)


@CLASSES
@pytest.mark.parametrize(
    ("machine", "scaler"),
    [
        (SVM(cost=2.0), StandardScaler()),
        (SVM(cost=2.0, scaling="range"), MinMaxScaler((-1, 1))),
        (SVM(cost=2.0, kernel="rbf"), StandardScaler()),
    ],
    ids=["linear", "range", "rbf"],
)
def test_the_svm_has_libsvms_margins_and_follows_its_clear_winners(classes, machine, scaler):
    features, labels, trials, fresh = sample(classes)
    peer = make_pipeline(scaler, SVC(C=2, kernel=machine.kernel, decision_function_shape="ovo"))
    expected = peer.fit(features, labels).decision_function(fresh).reshape(len(fresh), -1)
    rule = machine.fit(features, labels, trials, 0)
    margins = rule.margins.scores(rule.kernel(fresh) if rule.kernel else fresh)
    np.testing.assert_allclose(
        abs(margins) * expected.std() / margins.std(), abs(expected), atol=0.01
    )
    scores = rule.scores(fresh)
    clear = scores.max(axis=1) > 0.01
    assert clear.mean() > 0.8
    np.testing.assert_array_equal(scores.argmax(axis=1)[clear], peer.predict(fresh)[clear])


@pytest.mark.parametrize(
    ("kind", "peer"), [(SVM, SVC(kernel="linear")), (Logistic, LogisticRegression())]
)
def test_the_cost_is_the_one_that_a_grid_search_by_trial_finds(kind, peer):
    features, labels, _, fresh = sample(2)
    trials, costs = np.arange(120) % 2 + np.arange(120) // 10 * 2, (1e-4, 0.01, 1.0, 30.0)
    folds = GroupKFold(3).split(features, groups=trials // 8)
    search = GridSearchCV(peer, {"C": costs}, cv=folds).fit(scale(features), labels)
    assert search.best_params_["C"] > costs[0]
    chosen, fixed = (
        kind(cost=cost).fit(features, labels, trials, 0).scores(fresh)
        for cost in (costs, search.best_params_["C"])
    )
    np.testing.assert_allclose(chosen, fixed)


def test_the_svm_thins_many_windows_and_keeps_a_rare_class(monkeypatch):
    monkeypatch.setattr(svm, "_MOST_WINDOWS", 40)
    labels = (np.arange(500) % 100 == 50).astype(int)
    features = np.random.default_rng(0).normal(size=(500, 2)) + 8 * labels[:, None]
    rule = SVM(cost=1.0, kernel="rbf").fit(features, labels, np.arange(500), 0)
    assert len(rule.kernel.vectors) <= 25
    np.testing.assert_array_equal(rule.scores(features).argmax(axis=1), labels)


def test_the_temperature_undoes_a_known_factor():
    rng = np.random.default_rng(0)
    logits = rng.normal(size=(20_000, 3))
    labels = (logits + rng.gumbel(size=logits.shape)).argmax(axis=1)
    assert temperature(7 * logits, labels, 20_000) == pytest.approx(1 / 7, rel=0.05)


def test_no_certainty_of_the_minority_overturns_a_majority():
    for ballots in product(range(3), repeat=5):
        counts = np.bincount(ballots, minlength=3)
        conviction = np.where(counts[list(ballots)] == counts.max(), 1e-6, 1e3)
        probabilities = np.exp(vote(np.eye(3)[list(ballots)] * conviction[:, None]))
        assert counts[probabilities.argmax()] == counts.max()
        assert probabilities.sum() == pytest.approx(1)
        assert (probabilities > counts / 6).all()


def test_a_tied_vote_goes_to_the_higher_mean_probability():
    voters = np.log([[[0.6, 0.3, 0.1], [0.9, 0.05, 0.05]], [[0.1, 0.8, 0.1], [0.3, 0.4, 0.3]]])
    assert vote(voters).argmax(axis=1).tolist() == [1, 0]
