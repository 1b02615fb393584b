"""What every classifier provides."""

import msgspec
import numpy as np

from online_bci.classifiers.rules import AnyRule


class Classifier(msgspec.Struct, tag_field="classifier", forbid_unknown_fields=True, frozen=True):
    """A classifier's settings, as a recipe gives them."""

    def fit(
        self, features: np.ndarray, labels: np.ndarray, trials: np.ndarray, seed: int
    ) -> AnyRule:
        """Fit to (windows, features). `labels` are class indices, and every class occurs.

        Windows of one trial share a value in `trials`, and no inner split may part them.
        """
        raise NotImplementedError
