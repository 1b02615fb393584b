"""The causal path from samples to decisions."""
