"""Fitting a recipe's spatial steps and feature families to training windows."""

import logging
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from online_bci.errors import BCIError
from online_bci.features.channelwise import Part, PerChannel
from online_bci.features.family import ChannelFamily, Feature, Fitted, SpatialFamily
from online_bci.limits import MAX_FEATURES, MAX_VALUES
from online_bci.model.pipeline import Branch
from online_bci.text import listing
from online_bci.training.examples import Examples, View
from online_bci.training.recipe import family_name
from online_bci.training.spatial.layout import Layout

logger = logging.getLogger(__name__)

_BATCH_VALUES = 2**20  # samples worked on at once, which bounds the memory that a family takes


@dataclass
class Source:
    """A fitted branch with all its features, before any is selected.

    `families` names each feature's family. `stored` holds the values for all examples, where the
    branch has nothing fitted and so is the same in every fold.
    """

    view: View
    branch: Branch
    features: list[Feature]
    families: list[str]
    stored: np.ndarray | None = None

    def values(self, examples: Examples, rows: np.ndarray) -> np.ndarray:
        """The features (rows, features) of the examples with these indices."""
        if self.stored is not None:
            return self.stored[rows]
        windows = examples.views[self.view]
        projection = (self.branch.projection / examples.gains).astype(windows.dtype)
        values = np.empty((len(rows), len(self.features)))
        size = max(1, _BATCH_VALUES // windows[0].size)
        for start in range(0, len(rows), size):
            projected = (projection @ windows[rows[start : start + size]]).astype(float)
            values[start : start + size] = self.branch.extractor.compute(
                projected, examples.grid.rate / self.view.step
            )
        return values


class Extraction:
    """Makes the features of one recipe from one calibration's examples, fold by fold."""

    def __init__(self, examples: Examples, seed: int) -> None:
        recipe = examples.recipe
        self._recipe, self._examples, self._seed = recipe, examples, seed
        self._by_channel: dict[View, list[ChannelFamily]] = defaultdict(list)
        self._spatial: list[tuple[View, SpatialFamily]] = []
        grid = examples.grid
        for family in recipe.features:
            view = View.of(recipe, grid.rate, family)
            if isinstance(family, ChannelFamily):
                self._by_channel[view].append(family)
                left_out = family.left_out(grid.rate / view.step, grid.length // view.step)
            else:
                self._spatial.append((view, family))
                left_out = family.left_out(grid.rate, grid.length)
            if left_out:
                logger.info(
                    f"Left out at this rate and window: {family.title} {listing(left_out)}."
                )

        self._notices: dict[str, Layout] = {}
        self._fixed: tuple[Layout, list[Source]] | None = None
        if not any(step.fitted for step in recipe.spatial):
            layout = self._layout(None)
            self._fixed = layout, self._channel_sources(layout)
            for source in self._fixed[1]:
                source.stored = source.values(examples, np.arange(len(examples.labels)))

    def fit(self, rows: np.ndarray) -> list[Source]:
        """Fit to the labelled examples with these indices."""
        if self._fixed:
            layout, sources = self._fixed[0], list(self._fixed[1])
        else:
            layout = self._layout(rows)
            sources = self._channel_sources(layout)
        examples = self._examples
        for view, family in self._spatial:
            windows = examples.views[view][rows]
            if not np.array_equal(layout.matrix, np.eye(windows.shape[2])):
                windows = layout.matrix.astype(windows.dtype) @ windows
            rate = examples.grid.rate / view.step
            fitted = family.fit(windows, examples.labels[rows], rate, view.bands, layout.names)
            families = [family_name(family)] * len(fitted.features)
            sources.append(self._source(view, layout, fitted, families))
        return sources

    def _layout(self, rows: np.ndarray | None) -> Layout:
        first, rate = self._examples.recordings[0], self._examples.grid.rate
        layout = Layout(np.eye(len(first.channels)), first.channels, first.kinds, first.positions)
        view = View.of(self._recipe, rate)
        windows = np.empty((0, 0, 0)) if rows is None else self._examples.views[view][rows, 0]
        for step in self._recipe.spatial:
            layout = step.apply(layout, windows, rate / view.step, self._seed)
        for notice in layout.notices:  # once, though every fold's thread comes here
            if self._notices.setdefault(notice, layout) is layout:
                logger.info(notice)
        return layout.without_eyes()

    def _channel_sources(self, layout: Layout) -> list[Source]:
        grid, rows, sources = self._examples.grid, list(range(len(layout.names))), []
        for view, members in self._by_channel.items():
            features: list[Feature] = []
            parts, families = [], []
            for family in members:
                names = family.names(grid.rate / view.step, grid.length // view.step)
                self._check_count(len(features) + len(names) * len(rows))
                parts += [Part(family, rows, len(names))] if names else []  # type: ignore[arg-type]
                features += [
                    Feature(f"{channel} {name}", family.title, [channel])
                    for channel in layout.names
                    for name in names
                ]
                families += [family_name(family)] * (len(names) * len(rows))
            if parts:
                fitted = Fitted(np.eye(len(rows))[None], PerChannel(parts), features)
                sources.append(self._source(view, layout, fitted, families))
        return sources

    def _source(self, view: View, layout: Layout, fitted: Fitted, families: list[str]) -> Source:
        self._check_count(len(families))
        projection = fitted.filters @ layout.matrix * self._examples.gains
        filters = self._examples.filters[view]
        branch = Branch(projection, filters, view.step, fitted.extractor)  # type: ignore[arg-type]
        return Source(view, branch, fitted.features, families)

    def _check_count(self, count: int) -> None:
        most = min(MAX_FEATURES, MAX_VALUES // 2 // len(self._examples.labels))
        if count > most:
            raise BCIError(
                f"The recipe gives {count:,} features or more here, and the limit is {most:,}. "
                "Use fewer channels (--channels), fewer families, or a `decimate` filter."
            )
