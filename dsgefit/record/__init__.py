"""From a fit and its uncertainty to the fields of a result."""
