"""A person's sitting: the contact check and the cued trials."""
