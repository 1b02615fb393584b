"""Recordings, their file formats, and their events."""
