"""The figures of those pages."""
