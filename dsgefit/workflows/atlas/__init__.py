"""Every country in one run."""
