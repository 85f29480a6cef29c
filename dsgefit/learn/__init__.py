"""`learn`: a New Keynesian model under adaptive learning."""
