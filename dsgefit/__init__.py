"""Fit macroeconomic models to data by the method of moments."""
