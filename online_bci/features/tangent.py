"""Covariances of spatially filtered bands, in tangent space (Barachant et al. 2012)."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Annotated

import msgspec
import numpy as np

from online_bci.dsp.batches import in_batches
from online_bci.errors import BCIError
from online_bci.features.csp import Bands, CSPFamily, band_suffixes
from online_bci.features.family import Band, Extractor, Feature, Fitted, Narrowed
from online_bci.features.windows import Windows

_FLOOR = 1e-3  # of the usual power; keeps the logarithm of a singular covariance in bounds


def covariances(windows: np.ndarray, copies: int = 1, lag: int = 0) -> np.ndarray:
    """Covariances of (..., rows, samples), the rows stacked in `copies` `lag` samples apart."""
    if copies > 1:
        kept = windows.shape[-1] - (copies - 1) * lag
        starts = range((copies - 1) * lag, -1, -lag)
        windows = np.concatenate([windows[..., start : start + kept] for start in starts], axis=-2)
    centred = windows - windows.sum(axis=-1, keepdims=True) / windows.shape[-1]
    return centred @ centred.mT / windows.shape[-1]


def _of_eigenvalues(
    matrices: np.ndarray, function: Callable[[np.ndarray], np.ndarray]
) -> np.ndarray:
    values, vectors = np.linalg.eigh(matrices)
    return (vectors * function(values)[..., None, :]) @ vectors.mT


def _logarithm(matrices: np.ndarray) -> np.ndarray:
    return _of_eigenvalues(matrices, lambda values: np.log(np.abs(values) + _FLOOR))


@cache
def _upper_triangle(size: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Rows, columns, and weights under which the triangle has the norm of the whole matrix."""
    rows, columns = np.triu_indices(size)
    return rows, columns, np.where(rows == columns, 1, np.sqrt(2))


class TangentSpace(Extractor, tag="tangent", frozen=True):
    """`whitener` (bands, size, size) takes each band's mean covariance to the identity."""

    whitener: np.ndarray
    copies: Annotated[int, msgspec.Meta(ge=1, le=16)]
    lag: int

    @classmethod
    def at_mean(cls, matrices: np.ndarray, copies: int, lag: int) -> "TangentSpace":
        """The space at the log-Euclidean mean of covariances (windows, bands, size, size)."""
        # Whitening by the plain mean first makes the result independent of the filters' scale.
        rough = _of_eigenvalues(
            matrices.mean(axis=0), lambda v: (v + 1e-7 * v[..., -1:] + 1e-30) ** -0.5
        )
        sums = in_batches(lambda some: _logarithm(rough @ some @ rough).sum(0)[None], matrices)
        mean = sums.sum(axis=0) / len(matrices)
        return cls(_of_eigenvalues(mean, lambda v: np.exp(-v / 2)) @ rough, copies, lag)

    def compute(self, windows: np.ndarray, rate: float) -> np.ndarray:
        return self.vectors(covariances(windows, self.copies, self.lag))

    def vectors(self, matrices: np.ndarray) -> np.ndarray:
        """The features (..., features) of covariances (..., bands, size, size)."""
        logs = _logarithm(self.whitener @ matrices @ self.whitener.mT)
        rows, columns, weights = _upper_triangle(logs.shape[-1])
        return (logs[..., rows, columns] * weights).reshape(*matrices.shape[:-3], -1)

    def narrowed(self, wanted: np.ndarray, bands: int, rows: int) -> Narrowed:
        used = wanted.reshape(bands, -1).sum(axis=1) > 0  # one entry takes the whole logarithm
        smaller = TangentSpace(self.whitener[used], self.copies, self.lag)
        return Narrowed(smaller, used, np.ones(rows, bool), used.repeat(len(wanted) // bands))


class Tangent(CSPFamily, tag="tangent", frozen=True):
    """Each band's rhythms: the power of a few spatial filters, and how they vary together."""

    title = "filter-bank covariance"
    bands: Bands = ((4, 8), (8, 12), (12, 16), (16, 22), (22, 30), (30, 40), (8, 30))

    def _embedding(self, rate: float) -> tuple[int, int]:
        """The copies of each filtered signal, and the samples between them."""
        return 1, 0

    def fit(
        self,
        windows: Windows,
        labels: np.ndarray,
        rate: float,
        bands: Sequence[Band],
        channels: Sequence[str],
    ) -> Fitted:
        copies, lag = self._embedding(rate)
        if (copies - 1) * lag + 2 > windows.samples:
            raise BCIError(
                f"The window is too short for the {self.title} features. "
                "Use a longer --window, or fewer `copies` or a shorter `lag` in the recipe."
            )
        filters, peaks = self._fit_filters(windows, labels, channels)
        matrices = windows.through(filters, lambda some: covariances(some, copies, lag))
        space = TangentSpace.at_mean(matrices, copies, lag)
        features = []
        for suffix, band_peaks in zip(band_suffixes(bands), peaks, strict=True):
            sources = [
                (f"filter {number} near {peak}{_ago(copy * lag / rate)}", peak)
                for copy in range(copies)
                for number, peak in enumerate(band_peaks, 1)
            ]
            for index, (name, peak) in enumerate(sources):
                features.append(Feature(f"{name}: power{suffix}", self.title, [peak]))
                features += [
                    Feature(f"{name} with {other}: coupling{suffix}", self.title, [peak, second])
                    for other, second in sources[index + 1 :]
                ]
        return Fitted(filters, space, features, in_batches(space.vectors, matrices))


def _ago(seconds: float) -> str:
    return f" at -{1000 * seconds:.0f} ms" if seconds else ""


class Delay(Tangent, tag="delay", frozen=True):
    """Covariances with delayed copies, `lag` seconds apart, which hold spectra and phases too."""

    title = "time-delay covariance"
    bands: Bands = ((8, 30),)
    copies: Annotated[int, msgspec.Meta(ge=2, le=16)] = 5
    lag: Annotated[float, msgspec.Meta(gt=0, le=1)] = 0.016

    def step(self, rate: float) -> int:
        return max(1, round(self.lag * rate / 2)) if self.bands else 1

    def _embedding(self, rate: float) -> tuple[int, int]:
        return self.copies, max(1, round(self.lag * rate))
