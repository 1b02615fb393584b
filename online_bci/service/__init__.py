"""The long-running parts: the daemon, its outputs, the live session and the demo."""
