"""Common spatial patterns (Ramoser et al. 2000), regularised, for two or more classes."""

from collections.abc import Sequence
from typing import Annotated

import msgspec
import numpy as np

from online_bci.errors import BCIError
from online_bci.features.family import Band, Extractor, Feature, Fitted, Narrowed, SpatialFamily
from online_bci.features.windows import Windows

Edge = Annotated[float, msgspec.Meta(gt=0, le=1e6)]
Bands = Annotated[tuple[tuple[Edge, Edge], ...], msgspec.Meta(max_length=64)]
Count = Annotated[int, msgspec.Meta(ge=1, le=64)]
Share = Annotated[float, msgspec.Meta(ge=0, le=1)]


def spatial_patterns(covariances: np.ndarray, count: int, shrinkage: float) -> np.ndarray:
    """Spatial filters (bands, filters, channels) from (bands, classes, channels, channels).

    Two classes get `count` filters in all. More classes share them, each set against the others
    with at least the two that raise and lower its power most. There are never more filters than
    the signal has dimensions, which an average reference or a repeated channel reduces.
    """
    power, axes = np.linalg.eigh(covariances.mean(axis=(0, 1)))
    basis = axes[:, power > 1e-6 * power[-1]]
    rank = basis.shape[1]
    if not rank:
        raise BCIError("Nothing is left of the signal after the recipe's filters. Check them.")
    covariances = basis.T @ covariances @ basis
    level = np.trace(covariances, axis1=2, axis2=3)[..., None, None] / rank
    covariances = (1 - shrinkage) * covariances + (shrinkage + 1e-9) * level * np.eye(rank)

    classes = covariances.shape[1]
    targets, each = (1, count) if classes == 2 else (classes, max(2, count // classes))
    contrasts = covariances[:, :targets]
    if targets * each >= rank:
        # All dimensions are kept. Unequal weights turn each class's own source onto an axis.
        weights = np.arange(classes)[::-1, None, None]
        contrasts, each = np.sum(weights * covariances, axis=1, keepdims=True), rank
    whitener = np.linalg.inv(np.linalg.cholesky(covariances.mean(axis=1, keepdims=True)))
    rotation = np.linalg.eigh(whitener @ contrasts @ whitener.mT).eigenvectors
    extremes = np.r_[: each // 2, rank - (each - each // 2) : rank]
    filters = rotation[..., extremes].mT @ whitener @ basis.T
    return filters.reshape(len(filters), -1, filters.shape[-1])


class CSPFamily(SpatialFamily, frozen=True):
    """The settings that the families built on these spatial filters share."""

    bands: Bands = ()
    filters: Count = 4
    shrinkage: Share = 0.03

    def __post_init__(self) -> None:
        if any(low >= high for low, high in self.bands):
            raise ValueError("Each of `bands` must be [low, high], with low below high")

    def passbands(self, rate: float) -> tuple[Band, ...]:
        held = tuple(band for band in self.bands if band[1] < rate / 2)
        if self.bands and not held:
            raise BCIError(
                f"A rate of {rate:g} Hz holds none of the bands of the {self.title} features. "
                "Check --rate, or give the recipe lower bands."
            )
        return held

    def step(self, rate: float) -> int:
        # A covariance needs no more than two samples a cycle.
        top = max((high for _, high in self.passbands(rate)), default=rate)
        return max(1, int(rate / (2 * top)))

    def left_out(self, rate: float, samples: int) -> list[str]:
        return [band_name(band) for band in self.bands if band not in self.passbands(rate)]

    def _fit_filters(
        self, windows: Windows, labels: np.ndarray, channels: Sequence[str]
    ) -> tuple[np.ndarray, list[list[str]]]:
        """The filters (bands, filters, channels), and the channel where each one's source shows."""
        covariances = windows.class_covariances(labels)
        filters = spatial_patterns(covariances, self.filters, self.shrinkage)
        mean = covariances.mean(axis=1)
        spread = np.sqrt(np.diagonal(mean, axis1=1, axis2=2))[:, None] + 1e-20
        peaks = np.abs(filters @ mean / spread).argmax(axis=2)
        return filters, [[channels[index] for index in band] for band in peaks]


def band_name(band: Band) -> str:
    """`8-12 Hz`."""
    return f"{band[0]:g}-{band[1]:g} Hz"


def band_suffixes(bands: Sequence[Band]) -> list[str]:
    """What ends the names of each band's features; nothing where the family has no bands."""
    return [f" {band_name(band)}" for band in bands] or [""]


class LogVariance(Extractor, tag="log-variance", frozen=True):
    """The logarithm of each filtered signal's variance."""

    def compute(self, windows: np.ndarray, rate: float) -> np.ndarray:
        return np.log(windows.var(axis=-1) + 1e-30).reshape(*windows.shape[:-3], -1)

    def narrowed(self, wanted: np.ndarray, bands: int, rows: int) -> Narrowed:
        grid = wanted.reshape(bands, rows)
        used_bands, used_rows = grid.sum(axis=1) > 0, grid.sum(axis=0) > 0
        return Narrowed(self, used_bands, used_rows, np.outer(used_bands, used_rows).ravel())


class CSP(CSPFamily, tag="csp", frozen=True):
    """The log power of each spatial filter's output."""

    title = "CSP"

    def fit(
        self,
        windows: Windows,
        labels: np.ndarray,
        rate: float,
        bands: Sequence[Band],
        channels: Sequence[str],
    ) -> Fitted:
        filters, peaks = self._fit_filters(windows, labels, channels)
        features = [
            Feature(f"CSP {number} near {peak} log power{suffix}", self.title, [peak])
            for suffix, band_peaks in zip(band_suffixes(bands), peaks, strict=True)
            for number, peak in enumerate(band_peaks, 1)
        ]
        return Fitted(filters, LogVariance(), features)
