"""Bounded least squares on batches of problems."""
