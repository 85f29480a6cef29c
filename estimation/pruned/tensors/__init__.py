"""Tensor algebra that is written once, recorded, and then run on eight values of θ at a time."""
