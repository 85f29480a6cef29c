"""Bare `reproduce`: the textbook's table for Canada, from the built-in model."""
