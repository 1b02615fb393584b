"""Text files that hold a table."""
