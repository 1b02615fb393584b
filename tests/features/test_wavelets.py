from typing import get_args

import numpy as np
import pytest
import pywt
from scipy import stats

from online_bci.features.dwt import DWT
from online_bci.features.dwt_statistics import DWTStatistics
from online_bci.features.packet_statistics import PacketStatistics
from online_bci.features.wavelets import Wavelet

X = np.random.default_rng(0).normal(size=400)
X -= X.mean()


@pytest.mark.filterwarnings("ignore:Level value")
@pytest.mark.parametrize("wavelet", get_args(Wavelet))
def test_coefficients_equal_those_of_wavedec(wavelet):
    expected = np.concatenate(pywt.wavedec(X, wavelet, "symmetric", level=6)[:5])
    assert DWT(wavelet, levels=6, finest=3).compute(X, 400) == pytest.approx(expected)


def test_haar_coefficients_are_sums_and_differences():
    values = DWT("haar", levels=2).compute(np.array([4.0, 2, -1, -5]), 4)
    assert values == pytest.approx([0, 6, 2 / np.sqrt(2), 4 / np.sqrt(2)])


def test_band_statistics_and_their_names():
    family = DWTStatistics("db6", 3, finest=2, approximation=False, statistics=("iqr", "energy"))
    _, third, second, _ = pywt.wavedec(X, "db6", level=3)
    assert dict(zip(family.names(128, 400), family.compute(X, 128), strict=True)) == pytest.approx(
        {
            "db6 D3 8-16 Hz interquartile range": stats.iqr(third),
            "db6 D3 8-16 Hz energy": third @ third,
            "db6 D2 16-32 Hz interquartile range": stats.iqr(second),
            "db6 D2 16-32 Hz energy": second @ second,
        }
    )


def test_packet_statistics_equal_those_of_pywavelets_tree():
    nodes = pywt.WaveletPacket(X, "db4", "symmetric", maxlevel=5).get_level(5, "freq")
    expected = [value for node in nodes for value in (node.data.var(), node.data.mean())]
    values = PacketStatistics(statistics=("variance", "mean")).compute(X, 400)
    assert values == pytest.approx(expected)


@pytest.mark.parametrize(
    ("family", "name"),
    [
        (PacketStatistics(), "db4 packet 156.2-162.5 Hz log variance"),
        (DWTStatistics(), "db4 D1 100-200 Hz log variance"),
    ],
)
def test_a_tone_is_strongest_in_the_band_that_is_named_for_it(family, name):
    tone = np.sin(2 * np.pi * 159 * np.arange(4000) / 400)
    assert family.names(400, 4000)[family.compute(tone, 400).argmax()] == name


def test_levels_that_the_window_cannot_hold_are_left_out():
    family = DWTStatistics("haar", levels=6, finest=3)
    assert family.left_out(125, 25) == ["haar level 5", "haar level 6"]
    assert [name.split()[1] for name in family.names(125, 25)] == ["A4", "D4", "D3"]
