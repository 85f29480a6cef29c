"""The declarations and blocks of a model file."""
