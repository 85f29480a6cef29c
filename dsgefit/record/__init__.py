"""From what was computed to the fields of a result."""
