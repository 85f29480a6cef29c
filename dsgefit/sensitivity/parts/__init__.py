"""The sections of the sensitivity report."""
