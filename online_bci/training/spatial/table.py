"""Every spatial step that a recipe can name."""

from online_bci.training.spatial.eyes import EOGRegression, EyeICA
from online_bci.training.spatial.references import AverageReference, Difference, Laplacian

AnyStep = AverageReference | Laplacian | Difference | EyeICA | EOGRegression
