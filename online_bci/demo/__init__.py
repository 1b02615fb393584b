"""The whole path with no hardware: a simulated person, real LSL, the daemon and a listener."""
