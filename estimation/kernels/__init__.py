"""Compiled loops over batches of parameter values."""
