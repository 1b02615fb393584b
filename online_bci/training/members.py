"""Fitting a recipe's selectors and classifiers, and keeping only the work that they need."""

from collections.abc import Sequence

import numpy as np
from msgspec.structs import replace

from online_bci.classifiers.rules import Linear
from online_bci.errors import BCIError
from online_bci.model.pipeline import Branch, Member, Pipeline
from online_bci.text import listing
from online_bci.training.extraction import Source
from online_bci.training.recipe import MemberRecipe, Recipe, make_selector


def member_recipes(recipe: Recipe) -> list[MemberRecipe]:
    """One for each classifier to fit."""
    return [member for member in recipe.members for _ in range(member.copies)]


def fit_member(
    recipe: MemberRecipe,
    families: np.ndarray,
    features: np.ndarray,
    labels: np.ndarray,
    trials: np.ndarray,
    seed: int,
) -> Member:
    """Fit to all (windows, features), of which `families` (features,) names each one's family."""
    columns = np.flatnonzero(np.isin(families, recipe.features or families))
    if not len(columns):
        raise BCIError(
            f"The families {listing(recipe.features)} give no feature at this rate and window. "
            "Use a longer --window or another recipe."
        )
    features, reduction = features[:, columns], None
    for settings in recipe.selectors:
        selector = make_selector(settings, seed).fit(features, labels, trials)
        features = selector.transform(features)
        if hasattr(selector, "affine"):
            weights, offsets = selector.affine()
            if reduction:
                weights, offsets = (
                    reduction.weights @ weights,
                    reduction.offsets @ weights + offsets,
                )
            reduction = Linear(weights, offsets)
        elif reduction:
            kept = selector.get_support()
            reduction = Linear(reduction.weights[:, kept], reduction.offsets[kept])
        else:
            columns = columns[selector.get_support()]
    return Member(columns, reduction, recipe.classifier.fit(features, labels, trials, seed))


def assemble(sources: Sequence[Source], members: Sequence[Member], vote: bool) -> Pipeline:
    """The pipeline without the branches, bands and rows that none of the members reads."""
    edges = np.cumsum([len(source.features) for source in sources])
    wanted = np.isin(range(edges[-1]), np.concatenate([member.columns for member in members]))
    branches, computed = [], []
    for source, own in zip(sources, np.split(wanted, edges[:-1]), strict=True):
        if not own.any():
            computed.append(own)
            continue
        whole = source.branch
        part = whole.extractor.narrowed(own, *whole.projection.shape[:2])
        filters = [design for design, used in zip(whole.filters, part.bands, strict=True) if used]
        projection = np.ascontiguousarray(whole.projection[part.bands][:, part.rows])
        branches.append(Branch(projection, filters, whole.step, part.extractor))  # type: ignore[arg-type]
        computed.append(part.features)
    renumbered = np.cumsum(np.concatenate(computed)) - 1
    moved = [replace(member, columns=renumbered[member.columns]) for member in members]
    return Pipeline(branches, moved, vote)
