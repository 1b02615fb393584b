"""Classifiers: fitted with scikit-learn, stored and applied as plain arrays."""
