"""A person's sitting: the contact check, cued runs, feedback, retraining, and their folder."""
