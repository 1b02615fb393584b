"""Every selector, by its name in a recipe.

Each is a dataclass and a scikit-learn transformer with `fit(X, y, groups)`. It either picks columns
(`get_support`) or projects them (`affine`, which gives the weights and offsets of `transform`).
"""

from online_bci.selection.scatter import ScatterRatio

SELECTORS: dict[str, type] = {
    "scatter": ScatterRatio,
}
