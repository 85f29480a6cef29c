"""The page of `sensitivity`."""
