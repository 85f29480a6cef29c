"""How each kind of result is laid out. Nothing here computes an estimate."""
