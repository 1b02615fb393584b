"""Spatial steps that take channels from one another."""

from dataclasses import replace
from typing import Annotated

import msgspec
import numpy as np

from online_bci.channels.names import channel_key
from online_bci.channels.positions import sensor_positions
from online_bci.text import listing
from online_bci.training.spatial.layout import Layout, Step

Name = Annotated[str, msgspec.Meta(min_length=1, max_length=100)]


class AverageReference(Step, tag="average", frozen=True):
    """Takes the mean of the EEG channels from each of them."""

    def apply(self, layout: Layout, windows: np.ndarray, rate: float, seed: int) -> Layout:
        eeg = np.array(layout.kinds) == "eeg"
        mixing = np.eye(len(eeg)) - np.outer(eeg, eeg) / max(1, eeg.sum())
        return replace(layout, matrix=mixing @ layout.matrix)


class Laplacian(Step, tag="laplacian", frozen=True):
    """Takes from each EEG channel the mean of its nearest `neighbours`, the nearer weighing more
    (Hjorth 1975). A channel without a known position stays as it is."""

    neighbours: Annotated[int, msgspec.Meta(ge=1, le=32)] = 4

    def apply(self, layout: Layout, windows: np.ndarray, rate: float, seed: int) -> Layout:
        known = sensor_positions(layout.names, layout.positions)
        rows = [
            row
            for row, name in enumerate(layout.names)
            if name in known and layout.kinds[row] == "eeg"
        ]
        rows = rows if len(rows) > 1 else []
        brain = (row for row, kind in enumerate(layout.kinds) if kind != "eog")
        if others := [layout.names[row] for row in brain if row not in rows]:
            layout = layout.noting(
                f"The Laplacian needs EEG with positions, and skips {listing(others)}."
            )

        places = np.array([known[layout.names[row]] for row in rows])
        mixing = np.eye(len(layout.names))
        for index, row in enumerate(rows):
            distances = np.linalg.norm(places - places[index], axis=1) + 1e-9
            distances[index] = np.inf
            nearest = np.argsort(distances, kind="stable")[: self.neighbours]
            weights = 1 / distances[nearest]
            mixing[row, np.take(rows, nearest)] -= weights / weights.sum()
        return replace(layout, matrix=mixing @ layout.matrix)


class Difference(Step, tag="difference", frozen=True):
    """Adds a channel for each of the `pairs` that the montage has: its first minus its second."""

    pairs: Annotated[tuple[tuple[Name, Name], ...], msgspec.Meta(min_length=1, max_length=256)]

    def __post_init__(self) -> None:
        if any(channel_key(first) == channel_key(second) for first, second in self.pairs):
            raise ValueError("Each of `pairs` must name two different channels")

    def apply(self, layout: Layout, windows: np.ndarray, rate: float, seed: int) -> Layout:
        row_of = {channel_key(name): row for row, name in enumerate(layout.names)}
        matrix, names, kinds = list(layout.matrix), list(layout.names), list(layout.kinds)
        absent = []
        for pair in self.pairs:
            first, second = (row_of.get(channel_key(name)) for name in pair)
            if first is None or second is None:
                absent.append("-".join(pair))
            elif (name := f"{names[first]}-{names[second]}") not in names:
                matrix.append(matrix[first] - matrix[second])
                names.append(name)
                kinds.append(kinds[first])
        if absent:
            layout = layout.noting(
                f"This montage has no channels for the differences {listing(absent)}."
            )
        return replace(layout, matrix=np.array(matrix), names=names, kinds=kinds)
