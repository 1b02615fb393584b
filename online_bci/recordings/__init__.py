"""Recordings, their events and their trials."""
