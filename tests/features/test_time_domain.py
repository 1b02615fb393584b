import numpy as np
import pytest
from scipy import linalg, optimize, signal, stats

from online_bci.features.adaptive import AdaptiveAutoregressive
from online_bci.features.autoregressive import Autoregressive
from online_bci.features.covariance import Covariance
from online_bci.features.hjorth import Hjorth
from online_bci.features.moments import Moments
from online_bci.features.relative_csp import RelativeCSP
from online_bci.features.windows import Windows

TRUE = [0.9, -0.6, 0.2]


def process(samples):
    innovations = np.random.default_rng(0).normal(size=samples)
    return signal.lfilter([1], [1, *np.negative(TRUE)], innovations)


def test_statistics_equal_scipys():
    raw = np.random.default_rng(0).gamma(2, size=102) + 7
    x = raw - raw.mean()
    expected = {
        "mean": stats.tmean(raw),
        "variance": stats.moment(raw, 2),
        "log-variance": np.log(stats.moment(raw, 2)),
        "deviation": stats.tstd(raw, ddof=0),
        "skewness": stats.skew(raw),
        "kurtosis": stats.kurtosis(raw, fisher=False),
        "energy": linalg.norm(x) ** 2,
        "power": linalg.norm(x) ** 2 / 102,
        "magnitude": linalg.norm(x, 1) / 102,
        "iqr": stats.iqr(raw),
        "ncv": linalg.norm(x) ** 2 / linalg.norm(x, 1),
    }
    assert Moments(tuple(expected)).compute(raw, 100) == pytest.approx(list(expected.values()))


def test_hjorth_parameters_of_a_sine_and_of_white_noise():
    sine = 3 * np.sin(2 * np.pi * 10 * np.arange(10_000) / 1000)
    assert Hjorth().compute(sine, 1000) == pytest.approx([4.5, 2 * np.pi * 10, 1], rel=1e-3)
    white = np.random.default_rng(0).normal(size=100_000)
    values = Hjorth(("mobility", "form-factor")).compute(white, 1)
    assert values == pytest.approx([np.sqrt(2), np.sqrt(6) / 2], rel=0.01)


@pytest.mark.parametrize(
    "family",
    [
        Autoregressive(3, "burg"),
        Autoregressive(3, "yule-walker"),
        AdaptiveAutoregressive(3, update=0.005),
    ],
)
def test_a_known_process_is_recovered_in_any_unit(family):
    assert family.compute(1e-5 * process(20_000), 250) == pytest.approx(TRUE, abs=0.05)


def test_yule_walker_solves_its_equations():
    x = process(125)
    lags = signal.correlate(x - x.mean(), x - x.mean())[124:]
    expected = linalg.solve_toeplitz(lags[:20], lags[1:21])
    assert Autoregressive(20, "yule-walker").compute(x, 125) == pytest.approx(expected, abs=1e-5)


def test_each_of_burgs_steps_minimises_the_forward_and_backward_errors():
    x = process(60)
    x -= x.mean()

    def extended(reflection, polynomial):
        return np.r_[polynomial, 0] + reflection * np.r_[0, polynomial[::-1]]

    def error(reflection, polynomial):
        taps = extended(reflection, polynomial)
        return sum(np.sum(np.convolve(x, way, "valid") ** 2) for way in (taps, taps[::-1]))

    polynomial = np.ones(1)
    for _ in range(8):
        polynomial = extended(optimize.minimize_scalar(error, args=(polynomial,)).x, polynomial)
    assert Autoregressive(8).compute(x, 60) == pytest.approx(-polynomial[1:], abs=1e-5)


def test_the_adaptive_model_follows_a_change_that_the_fixed_one_averages():
    innovations = np.random.default_rng(0).normal(size=(2, 1000))
    halves = [
        signal.lfilter([1], [1, -a], e) for a, e in zip([0.8, -0.8], innovations, strict=True)
    ]
    x = np.concatenate(halves)
    assert AdaptiveAutoregressive(1, update=0.02).compute(x, 250) == pytest.approx([-0.8], abs=0.15)
    assert Autoregressive(1).compute(x, 250) == pytest.approx([0], abs=0.2)


def test_covariances_equal_numpys_under_their_names():
    windows = np.random.default_rng(0).normal(5, size=(1, 1, 3, 50))
    filters, extractor, features, _ = Covariance().fit(
        Windows.of(windows), np.zeros(1), 50, (), "ABC"
    )
    expected = np.cov(windows[0, 0], bias=True)
    assert len(features) == 6
    for feature, value in zip(features, extractor.compute(filters @ windows[0], 50), strict=True):
        assert value == pytest.approx(expected[tuple(map("ABC".index, feature.channels))])


def test_relative_csp_gives_the_log_shares_of_whitened_sources():
    labels, rng = np.arange(40) % 2, np.random.default_rng(0)
    sources = rng.normal(size=(40, 1, 2, 5000)) * np.array([[1, 2], [2, 1]])[labels, None, :, None]
    windows = np.array([[1, 0.3], [0.3, 1]]) @ sources
    filters, extractor, *_ = RelativeCSP(shrinkage=0).fit(
        Windows.of(windows), labels, 250, (), "AB"
    )
    shares = np.exp(extractor.compute(filters @ (1000 * windows[:2]), 250))
    np.testing.assert_allclose(shares, [[0.2, 0.8], [0.8, 0.2]], atol=0.02)
