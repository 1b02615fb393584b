"""Every classifier that a recipe can name."""

from online_bci.classifiers.lda import LDA

AnyClassifier = LDA
