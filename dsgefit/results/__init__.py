"""The kinds of result, each a frozen value that saves to JSON."""
