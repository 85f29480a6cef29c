"""`solve` and `Model`: one model at given parameters."""
