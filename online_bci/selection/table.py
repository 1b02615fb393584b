"""Every selector, by its name in a recipe.

Each is a dataclass and a scikit-learn transformer with `fit(X, y, groups)`. It either picks columns
(`get_support`) or projects them (`affine`, which gives the weights and offsets of `transform`).
"""

from online_bci.selection.forward import SequentialForward
from online_bci.selection.genetic import GeneticSearch
from online_bci.selection.orthogonal import OrthogonalForward
from online_bci.selection.pca import PrincipalComponents, PrincipalRanking
from online_bci.selection.scatter import ScatterRatio
from online_bci.selection.separability import Separability
from online_bci.selection.t_test import TTest

SELECTORS: dict[str, type] = {
    "scatter": ScatterRatio,
    "separability": Separability,
    "t-test": TTest,
    "orthogonal": OrthogonalForward,
    "forward": SequentialForward,
    "genetic": GeneticSearch,
    "pca": PrincipalComponents,
    "pca-ranking": PrincipalRanking,
}
