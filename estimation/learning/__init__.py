"""The New Keynesian models with long-horizon expectations and adaptive learning."""
