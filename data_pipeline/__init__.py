"""Series in, target moments out."""
