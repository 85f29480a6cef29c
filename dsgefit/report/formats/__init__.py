"""One module for each format of file that a run writes."""
