import numpy as np
import pytest
from mne.decoding import CSP as MNECSP
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace as RiemannTangent
from scipy.linalg import eigh

from online_bci.features import tangent
from online_bci.features.csp import CSP, spatial_patterns
from online_bci.features.tangent import Delay, Tangent, TangentSpace, covariances
from online_bci.features.windows import Windows

NAMES = [f"E{number}" for number in range(8)]


def mixed_sources(classes, seed=0):
    """Windows (windows, 1, 8, 100) in which class c weakens source c, and the mixing matrix."""
    random = np.random.default_rng(seed)
    labels = np.arange(300) % classes
    sources = random.normal(size=(300, 8, 100))
    sources[np.arange(300), labels] *= 0.4
    mixing = np.eye(8) + 0.2 * random.normal(size=(8, 8))
    return (mixing @ sources)[:, None], labels, mixing


def likeness(filters, others):
    """For each of the others, the largest cosine with one of the filters."""
    filters, others = (m / np.linalg.norm(m, axis=1, keepdims=True) for m in (filters, others))
    return abs(others @ filters.T).max(axis=1)


def test_two_classes_give_the_generalised_eigenvectors_and_mne_s_filters():
    windows, labels, _ = mixed_sources(2)
    first, second = both = Windows.of(windows).class_covariances(labels)[0]
    (filters,) = spatial_patterns(both[None], 4, shrinkage=0)
    assert likeness(filters, eigh(first, first + second)[1].T[[0, 1, -2, -1]]).min() > 0.99999
    assert likeness(filters, MNECSP(2).fit(windows[:, 0], labels).filters_[:2]).min() > 0.999


def test_each_of_four_classes_finds_its_source_and_names_its_channel():
    windows, labels, mixing = mixed_sources(4)
    fitted = CSP(shrinkage=0).fit(Windows.of(windows), labels, 100, (), NAMES)
    assert likeness(fitted.filters[0] @ mixing, np.eye(8)[:4]).min() > 0.99
    assert [feature.channels for feature in fitted.features[:2]] == [["E0"], ["E1"]]
    values = fitted.extractor.compute(fitted.filters @ windows, 100)
    np.testing.assert_allclose(values, np.log((fitted.filters @ windows)[:, 0].var(axis=2)))


def test_an_average_reference_costs_one_filter():
    windows, labels, _ = mixed_sources(2)
    windows = windows[:, :, :3] - windows[:, :, :3].mean(axis=2, keepdims=True)
    assert CSP().fit(Windows.of(windows), labels, 100, (), NAMES[:3]).filters.shape == (1, 2, 3)


def test_the_tangent_space_equals_pyriemann_s_up_to_a_rotation(monkeypatch):
    monkeypatch.setattr(tangent, "_FLOOR", 0)
    windows = mixed_sources(2)[0][:60, :, :4]
    space = TangentSpace.at_mean(covariances(windows), copies=1, lag=0)
    matrices = Covariances("cov", bias=True).transform(windows[:, 0])
    reference = RiemannTangent().fit(matrices)
    inverse = np.linalg.inv(space.whitener[0])
    np.testing.assert_allclose(inverse @ inverse.T, reference.reference_, atol=0.01)
    reference.reference_ = inverse @ inverse.T
    ours, theirs = space.compute(windows, 100), reference.transform(matrices)
    np.testing.assert_allclose(ours @ ours.T, theirs @ theirs.T, atol=1e-8)


def test_delayed_copies_give_the_autocovariance():
    tone = np.sin(2 * np.pi * np.arange(1008) / 20)[None]
    expected = 0.5 * np.cos(2 * np.pi * 4 * np.subtract.outer(range(3), range(3)) / 20)
    np.testing.assert_allclose(covariances(tone, copies=3, lag=4), expected, atol=1e-9)


@pytest.mark.parametrize("family", [CSP(), Tangent(), Delay()])
def test_narrowing_skips_unused_bands_and_keeps_the_values(family):
    windows, labels, _ = mixed_sources(2)
    windows = np.concatenate([windows, mixed_sources(2, seed=1)[0]], axis=1)
    bands = [(8, 12), (12, 16)]
    filters, extractor, features, _ = family.fit(Windows.of(windows), labels, 100, bands, NAMES)
    values = extractor.compute(filters @ windows, 100)
    assert len({feature.name for feature in features}) == values.shape[1]
    part = extractor.narrowed(np.arange(len(features)) == len(features) - 1, 2, 4)
    assert part.bands.tolist() == [False, True]
    fewer = (filters @ windows)[:, part.bands][:, :, part.rows]
    np.testing.assert_allclose(part.extractor.compute(fewer, 100), values[:, part.features])
