"""Bringing newer data into the store."""
