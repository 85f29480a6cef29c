"""The steady state of a model that has no closed form for it."""
