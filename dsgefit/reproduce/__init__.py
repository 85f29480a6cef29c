"""`reproduce`: published tables beside ours."""
