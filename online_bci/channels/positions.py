"""Where sensors sit on the head."""

from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np

from online_bci.channels.names import channel_key

Position = tuple[float, float, float]

_USUAL_CENTRE = np.array([0.0, 0.015, 0.04])  # m, in head coordinates
_PRIOR = 0.01  # m; settles only what the sensors leave open, as when they lie in one plane


def sensor_positions(channels: Sequence[str], own: Mapping[str, Position]) -> dict[str, Position]:
    """Positions in metres, in head coordinates, for those channels that have one.

    They are the source's `own` where it has them, and otherwise the standard 10-05 ones by name.
    """
    keys = set(map(channel_key, channels))
    # BioSemi counts A1-A32, B1-B32, C1-C32 and so on: its C3 is not the C3 of the 10-20 system.
    counted = {channel_key("A3"), channel_key("B3")} <= keys
    standard = {} if counted or set(channels) <= set(own) else _standard()
    found = {name: own.get(name) or standard.get(channel_key(name)) for name in channels}
    return {name: position for name, position in found.items() if position}


def directions(points: np.ndarray) -> np.ndarray:
    """Unit vectors (sensors, 3) from the centre of the sphere that fits the points best."""
    offsets = points - _USUAL_CENTRE
    sphere = np.column_stack([2 * offsets, np.ones(len(points))])
    terms = np.vstack([sphere, _PRIOR * np.eye(3, 4)])
    squares = np.append(np.sum(offsets**2, axis=1), np.zeros(3))
    offsets = offsets - np.linalg.lstsq(terms, squares)[0][:3]
    return offsets / (np.linalg.norm(offsets, axis=1, keepdims=True) + 1e-12)


@cache
def _standard() -> dict[str, Position]:
    import mne

    names = mne.channels.get_builtin_montages()
    name = "colin27_1005" if "colin27_1005" in names else "standard_1005"  # renamed in MNE 1.13
    montage = mne.channels.transform_to_head(mne.channels.make_standard_montage(name))
    return {
        channel_key(channel): (float(x), float(y), float(z))
        for channel, (x, y, z) in montage.get_positions()["ch_pos"].items()
    }
