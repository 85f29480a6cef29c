"""From bytes to cells, and from cells to numbers, periods and words."""
