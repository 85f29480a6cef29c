"""Parameters in, estimates out."""
