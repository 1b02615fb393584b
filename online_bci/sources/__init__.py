"""What stands in for an amplifier's program."""
