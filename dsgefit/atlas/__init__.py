"""`atlas`: the same calibration for every country."""
