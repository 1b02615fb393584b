"""The daemon, its hold on a stream, and its outputs."""
