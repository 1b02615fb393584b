import numpy as np
import pytest
from scipy import signal

from online_bci.features.band_power import BandPower
from online_bci.features.dct import DCT
from online_bci.features.frequency import Frequency
from online_bci.features.harmonic import Harmonic
from online_bci.features.slow_wave import SlowWave
from online_bci.features.spectrum import model_spectrum, periodogram
from online_bci.features.stft import STFT


def tones(powers, rate=200, seconds=1):
    """Sines with these powers, by frequency."""
    time = np.arange(seconds * rate) / rate
    return sum(np.sqrt(2 * p) * np.sin(2 * np.pi * f * time + f) for f, p in powers.items())


def named(family, window, rate=200):
    return dict(zip(family.names(rate, len(window)), family.compute(window, rate), strict=True))


@pytest.mark.parametrize("samples", [100, 101])
def test_the_periodogram_equals_scipys(samples):
    x = np.random.default_rng(0).normal(3, size=samples)
    np.testing.assert_allclose(periodogram(x, 80), signal.periodogram(x, 80)[1], atol=1e-12)


def test_the_model_spectrum_is_that_of_the_process():
    poles, frequencies = [1, -0.9, 0.5], np.arange(1.0, 50)
    x = signal.lfilter([3], poles, np.random.default_rng(0).normal(size=200_000))
    expected = 2 / 100 * abs(signal.freqz([3], poles, frequencies, fs=100)[1]) ** 2
    np.testing.assert_allclose(model_spectrum(x, 100, 4, frequencies), expected, rtol=0.03)


def test_band_powers_and_their_ratios():
    x, bands = tones({2: 1, 8: 2, 9: 5, 70: 9}, seconds=2), ((2, 8), (9, 15))
    assert named(BandPower(bands), x) == pytest.approx({"power 2-8 Hz": 3, "power 9-15 Hz": 5})
    assert named(BandPower(bands, relative=True, log=True), x) == pytest.approx(
        {"log relative power 2-8 Hz": np.log(3 / 8), "log relative power 9-15 Hz": np.log(5 / 8)}
    )


def test_a_model_spreads_white_noise_evenly_over_the_bands():
    x = np.random.default_rng(0).normal(size=100_000)
    family = BandPower(((0.5, 2), (10, 30)), spectrum="yule-walker", order=4)
    assert family.compute(x, 200) == pytest.approx([0.015, 0.2], rel=0.05)


def test_bands_that_the_rate_or_the_window_cannot_hold_are_left_out():
    family = BandPower(((0.5, 2), (8, 12), (44, 70)))
    assert family.names(125, 25) == ["power 8-12 Hz"]
    assert family.left_out(125, 25) == ["0.5-2 Hz", "44-70 Hz"]
    assert STFT(2, 30).names(40, 40)[-1] == "STFT log power 19 Hz"
    assert STFT(2, 30).left_out(40, 40) == ["20-30 Hz"]


def test_slow_wave_indices():
    values = SlowWave().compute(tones({2: 1, 6: 2, 10: 4, 20: 50}), 200)
    assert values == pytest.approx([1 / 6, 2 / 5, 4 / 3])


def test_harmonic_parameters():
    values = named(Harmonic(((8, 12), (16, 35))), tones({10: 1, 11: 3, 20: 2, 30: 2}))
    assert values == pytest.approx(
        {
            "centre frequency 8-12 Hz": 10.75,
            "bandwidth 8-12 Hz": np.sqrt(3) / 4,
            "density at the centre 8-12 Hz": 2.5,
            "centre frequency 16-35 Hz": 25,
            "bandwidth 16-35 Hz": 5,
            "density at the centre 16-35 Hz": 0,
        }
    )


def test_mean_mode_and_median_frequency():
    values = named(Frequency(), tones({5: 4, 20: 3, 60: 3}))
    assert values == pytest.approx(
        {"mean frequency": 26, "mode frequency": 5, "median frequency": 20}
    )


@pytest.mark.parametrize(("samples", "segment"), [(400, 200), (420, 200), (120, 120)])
def test_stft_power_equals_welchs_on_the_newest_samples(samples, segment):
    x = np.random.default_rng(0).normal(size=samples)
    newest = x[(samples - segment) % 50 :]
    _, density = signal.welch(newest, 200, "hamming", segment, segment * 3 // 4, nfft=200)
    expected = {f"STFT log power {f} Hz": np.log(density[f]) for f in range(2, 31)}
    assert named(STFT(), x) == pytest.approx(expected)


def test_the_dct_equals_its_sum():
    x = np.random.default_rng(0).normal(size=50)
    cosines = np.cos(np.pi * np.outer(range(1, 13), 2 * np.arange(50) + 1) / 100)
    assert DCT(12).compute(x, 50) == pytest.approx(np.sqrt(2 / 50) * cosines @ x)
