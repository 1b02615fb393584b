import numpy as np
import pytest

from online_bci.dsp.meter import BRAIN, JUMP, MAINS, MUSCLE, SLOW, Meter


@pytest.mark.parametrize("rate", [160, 250, 1000])
@pytest.mark.parametrize("hertz, band", [(3, SLOW), (15, BRAIN), (50, MAINS), (72, MUSCLE)])
def test_a_tone_shows_at_its_amplitude_in_its_band(rate, hertz, band):
    tone = 180_000 + 10 * np.sin(2 * np.pi * hertz * np.arange(rate) / rate + 1)[None]
    levels = Meter(rate, rate)(tone).levels[:, 0]
    assert levels[band] == pytest.approx(10 / 2**0.5, rel=0.1)
    assert np.delete(levels[:JUMP], band).max() < 0.25 * levels[band]
    assert levels[JUMP] == pytest.approx(abs(np.diff(tone)).max(), rel=1e-5)
