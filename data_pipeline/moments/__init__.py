"""Filters, statistics and their sampling uncertainty."""
