"""How good a model is, on trials that it never saw."""
