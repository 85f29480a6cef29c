"""The figures of estimates and data. Each takes its numbers first, and the figure to draw on last."""
