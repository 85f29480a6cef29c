"""The computations behind the commands and the public functions."""
