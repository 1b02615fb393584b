"""The head as a disc seen from above with the nose up."""

import numpy as np
from scipy.spatial.distance import cdist

_PIXELS = 56


def flatten(places: np.ndarray) -> np.ndarray:
    """Points (sensors, 2) in the unit disc, as far from its centre as they are from the vertex."""
    x, y, z = places.T
    polar, azimuth = np.arccos(np.clip(z, -1, 1)), np.arctan2(y, x)
    radius = 0.95 * polar / max(np.pi / 2, polar.max())
    return radius[:, None] * np.column_stack([np.cos(azimuth), np.sin(azimuth)])


def spread(points: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Images (..., y, x) of the disc for `values` (..., sensors).

    They fade to zero away from the sensors, so that a sparse cap claims nothing about the rest.
    """
    apart = cdist(points, points)
    nearest = np.where(apart > 0.02, apart, np.inf).min(axis=1)  # MEG sensors share their places
    width = np.clip(0.55 * np.median(nearest), 0.05, 0.14)
    axis = np.linspace(-1, 1, _PIXELS)
    pixels = np.stack(np.meshgrid(axis, axis), axis=-1).reshape(-1, 2)
    weights = np.exp(-0.5 * cdist(points, pixels, "sqeuclidean") / width**2)
    images = np.nan_to_num(values) @ (weights / np.maximum(0.7, weights.sum(axis=0)))
    return images.reshape(*values.shape[:-1], _PIXELS, _PIXELS)
