"""From labelled recordings to a model and its held-out scores."""
