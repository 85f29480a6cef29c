"""`contrast`: several models fitted to one country, on the same targets and weights."""
