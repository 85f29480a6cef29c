"""The built-in model files, and what a model file may declare about how it is fitted."""
