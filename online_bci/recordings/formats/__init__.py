"""A file or folder for each format, and the table that picks one."""
