"""Common spatial patterns with each filter's share of the power, as in Ramoser et al. (2000)."""

from collections.abc import Sequence

import numpy as np
from msgspec.structs import replace

from online_bci.features.csp import CSP
from online_bci.features.family import Band, Extractor, Fitted, Narrowed
from online_bci.features.statistics import TINY
from online_bci.features.windows import Windows


class LogShare(Extractor, tag="log-share", frozen=True):
    """The logarithm of each filtered signal's share of its band's variance."""

    def compute(self, windows: np.ndarray, rate: float) -> np.ndarray:
        power = windows.var(axis=-1) + TINY
        return np.log(power / power.sum(axis=-1, keepdims=True)).reshape(*windows.shape[:-3], -1)

    def narrowed(self, wanted: np.ndarray, bands: int, rows: int) -> Narrowed:
        used = wanted.reshape(bands, rows).sum(axis=1) > 0  # any share takes its band's whole sum
        return Narrowed(self, used, np.ones(rows, bool), used.repeat(rows))


class RelativeCSP(CSP, tag="relative-csp", frozen=True):
    """Unlike the plain log power, it doesn't change with the gain of the whole signal."""

    def fit(
        self,
        windows: Windows,
        labels: np.ndarray,
        rate: float,
        bands: Sequence[Band],
        channels: Sequence[str],
    ) -> Fitted:
        filters, _, features, _ = super().fit(windows, labels, rate, bands, channels)
        named = [replace(f, name=f.name.replace("log power", "log share")) for f in features]
        return Fitted(filters, LogShare(), named)
