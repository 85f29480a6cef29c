"""`sensitivity`: what an estimate depends on."""
