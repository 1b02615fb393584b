"""Channels, filters and windows."""
