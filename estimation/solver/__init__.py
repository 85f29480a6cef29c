"""Equations in, steady state and first-order solution out."""
