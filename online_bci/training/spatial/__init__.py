"""The spatial steps of a recipe."""
