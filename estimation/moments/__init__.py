"""Parameters in, model moments out."""
