"""Making all features orthogonal to the chosen ones, one choice at a time."""

import numpy as np


class GramSchmidt:
    """Orthogonalises the columns of `spread` (windows, features), at most `steps` times.

    The same steps are applied to the rows of `carried` (any, features), in place. `left`
    (features,) is the squared length of what remains of each column. The columns themselves are
    never rewritten: their products with the chosen directions are enough, and much quicker.
    """

    def __init__(self, spread: np.ndarray, carried: np.ndarray, steps: int, ridge: float) -> None:
        self._spread, self._ridge, self._count = spread, ridge, 0
        self._products = np.empty((steps, spread.shape[1]))
        self.carried = carried
        self.left = np.einsum("wf,wf->f", spread, spread) + ridge

    def take(self, column: int) -> None:
        """Remove this column's direction from all the others."""
        earlier, length = self._products[: self._count], np.sqrt(self.left[column])
        products = self._spread[:, column] @ self._spread - earlier[:, column] @ earlier
        products[column] += self._ridge
        products /= length
        self._products[self._count] = products
        self._count += 1
        self.carried -= np.outer(self.carried[:, column] / length, products)
        self.left = np.maximum(self.left - products**2, self._ridge)
