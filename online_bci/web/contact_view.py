"""What the signal check draws beside its traces: the electrodes' places, and a spectrum."""

import numpy as np

from online_bci.channels.positions import directions, sensor_positions
from online_bci.report.head import flatten

_SECONDS = 4  # of signal in a spectrum, which is the mean of so many 1 s windows
_HIGHEST = 70  # Hz; both kinds of mains are below it


def head_places(channels: list[str]) -> list[list[float] | None]:
    """Each channel's x (to the right) and y (to the nose) in the unit disc, where that is known."""
    # The rim and the crown are always there, so a few electrodes sit as they would among many.
    frame = ["Fpz", "Oz", "T7", "T8", "Cz"]
    known = sensor_positions(channels, {})
    points = np.array([*known.values(), *sensor_positions(frame, {}).values()])
    flat = dict(zip(known, flatten(directions(points)).round(3).tolist(), strict=False))
    return [flat.get(name) for name in channels]


class Spectrum:
    """The median spectrum of the channels of one `kind`: the first that is not an eye's."""

    def __init__(self, rate: float, kinds: list[str]) -> None:
        self.kind = next((kind for kind in kinds if kind != "eog"), "eeg")
        self._rows = np.flatnonzero([kind == self.kind for kind in kinds])
        self._length = max(2, round(rate))
        self._recent = np.empty((len(self._rows), 0))
        self._fresh = 0

    def add(self, chunk: np.ndarray) -> list[float] | None:
        """Take (channels, samples). Once a second, return the amplitude at 1, 2, 3, ... Hz."""
        length = self._length
        self._recent = np.hstack([self._recent, chunk[self._rows]])[:, -_SECONDS * length :]
        self._fresh += chunk.shape[1]
        if self._fresh < length or not len(self._rows):
            return None
        self._fresh, count = 0, self._recent.shape[1] // length
        windows = self._recent[:, -count * length :].reshape(len(self._rows), count, length)
        taper = np.hanning(length)
        with np.errstate(all="ignore"):
            spectra = np.fft.rfft((windows - windows.mean(axis=2, keepdims=True)) * taper)
            amplitude = np.sqrt(np.mean(abs(spectra) ** 2, axis=1)) * 2 / taper.sum()
        return np.median(np.nan_to_num(amplitude), axis=0)[1 : _HIGHEST + 1].tolist()
