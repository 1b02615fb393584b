from itertools import combinations

import numpy as np
import pytest
from scipy import integrate, stats
from scipy.spatial.distance import mahalanobis
from sklearn.decomposition import PCA
from sklearn.feature_selection import f_classif
from sklearn.preprocessing import scale

from online_bci.selection.orthogonal import OrthogonalForward
from online_bci.selection.pca import PrincipalComponents, PrincipalRanking
from online_bci.selection.scatter import ScatterRatio, scatter_ratios
from online_bci.selection.separability import Separability
from online_bci.selection.t_test import TTest


def mixed(windows=90, size=12, classes=3):
    rng, labels = np.random.default_rng(0), np.arange(windows) % classes
    spread = rng.uniform(0.5, 2, (classes, size))[labels] * rng.normal(size=(windows, size))
    return spread @ rng.normal(size=(size, size)) + rng.normal(size=(classes, size))[labels], labels


def test_the_scatter_ratio_is_the_anovas_f_without_its_degrees_of_freedom():
    features, labels = mixed()
    assert scatter_ratios(features, labels) == pytest.approx(
        f_classif(features, labels)[0] * 2 / 87
    )


def test_the_scatter_ratio_weighs_every_class_the_same():
    features, labels = mixed()
    rows = np.r_[np.arange(90), np.flatnonzero(labels == 0).repeat(5)]
    assert scatter_ratios(features[rows], labels[rows]) == pytest.approx(
        scatter_ratios(features, labels)
    )


@pytest.mark.parametrize("kind", [ScatterRatio, TTest, Separability])
def test_a_perfect_feature_comes_first_and_a_constant_one_last(kind):
    features, labels = mixed(windows=91)
    features[:, 4], features[:, 2] = labels, 0.1
    order = kind(keep=1.0).fit(features, labels).chosen_
    assert (order[0], order[-1]) == (4, 2)


def test_the_t_test_ranks_as_scipys():
    features, labels = mixed(windows=50, size=30)
    labels[:12] = 0
    pairs = combinations([features[labels == label] for label in range(3)], 2)
    t = sum(abs(stats.ttest_ind(*pair, equal_var=False).statistic) for pair in pairs)
    assert TTest().fit(features, labels).chosen_.tolist() == np.argsort(-t).tolist()


def test_separability_ranks_by_the_overlap_of_the_densities():
    features, labels = mixed(size=30, classes=2)
    x = np.linspace(-100, 100, 4001)[:, None]
    one, other = (
        stats.norm.pdf(x, own.mean(axis=0), own.std(axis=0, ddof=1))
        for own in (features[labels == 0], features[labels == 1])
    )
    overlap = integrate.trapezoid(np.sqrt(one * other), axis=0)
    assert Separability().fit(features, labels).chosen_.tolist() == np.argsort(overlap).tolist()


def test_orthogonal_selection_equals_a_plain_search_on_mahalanobis_distances():
    features, labels = mixed()

    def separability(columns):
        classes = [features[labels == label][:, columns] for label in range(3)]
        inverse = np.linalg.inv(np.atleast_2d(sum(np.cov(own.T) for own in classes)))
        means = [own.mean(axis=0) for own in classes]
        return sum(mahalanobis(*pair, inverse) ** 2 for pair in combinations(means, 2))

    expected = []
    for _ in range(8):
        free = set(range(12)) - set(expected)
        expected.append(max(free, key=lambda column: separability([*expected, column])))
    assert OrthogonalForward(keep=8).fit(features, labels).chosen_.tolist() == expected


def test_orthogonal_selection_takes_no_copy_and_no_more_than_the_windows_can_tell():
    features, labels = mixed()
    chosen = OrthogonalForward(keep=700).fit(np.hstack([features, 3 * features]), labels).chosen_
    assert sorted(chosen % 12) == list(range(12))
    assert len(OrthogonalForward(keep=700).fit(*mixed(windows=21, size=100)).chosen_) <= 18


def test_the_count_is_chosen_on_trials_that_had_no_say_in_the_ranking():
    """Ranked on all trials, the best 100 of this much noise would seem to classify perfectly."""
    features, labels = np.random.default_rng(0).normal(size=(60, 3000)), np.arange(60) % 2
    features[:, 5] += 2.5 * labels
    assert ScatterRatio(keep=[1, 100]).fit(features, labels).chosen_.tolist() == [5]


@pytest.mark.parametrize("shape", [(90, 12), (12, 40)])
@pytest.mark.parametrize("keep", [3, 0.9])
@pytest.mark.parametrize("standardise", [False, True])
def test_the_projection_equals_scikit_learns(shape, keep, standardise):
    features, _ = mixed(*shape)
    expected = PCA(keep, svd_solver="full").fit_transform(scale(features, with_std=standardise))
    weights, offsets = PrincipalComponents(keep, standardise).fit(features).affine()
    np.testing.assert_allclose(features @ weights + offsets, expected, atol=1e-8)


def test_pca_finds_planted_factors_among_noise():
    rng = np.random.default_rng(0)
    features, factors = rng.normal(size=(500, 40)), rng.normal(size=(500, 2))
    features[:, 10:18] += 4 * factors[:, :1]
    features[:, 30:34] += 4 * factors[:, 1:]
    components = PrincipalComponents(keep=2).fit_transform(features)
    assert (abs(np.corrcoef(components.T, factors.T).diagonal(2)) > 0.97).all()
    features[:, 0] *= 1000  # a feature's unit has no say in the ranking
    first, second = PrincipalRanking(keep=2).fit(features, np.arange(500) % 2).chosen_
    assert first in range(10, 18) and second in range(30, 34)
