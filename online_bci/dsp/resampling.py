"""Bringing a recorded signal to another rate, without looking ahead."""

from fractions import Fraction

import numpy as np

_HALF_LENGTH = 10  # of scipy's low-pass, in samples of the slower rate


def resample(samples: np.ndarray, ratio: Fraction) -> np.ndarray:
    """Resample (channels, samples) to `ratio` times the rate.

    scipy centres its filter, which would look ahead, so the result is delayed by half of it.
    """
    from scipy import signal  # slow to import, and most files need no resampling

    up, down = ratio.numerator, ratio.denominator
    # The filter's phases differ slightly in gain, which would turn a large offset into a tone.
    offset = np.nan_to_num(samples[:, :1], posinf=0, neginf=0).astype(float)
    centred = signal.resample_poly(samples - offset, up, down, axis=1, window=("kaiser", 10.0))
    delay = -(-_HALF_LENGTH * max(up, down) // down)
    return np.pad(centred, ((0, 0), (delay, 0)))[:, : samples.shape[1] * up // down] + offset
