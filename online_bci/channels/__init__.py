"""Channels: their names, roles, units, positions and quality."""
