"""Where work is done: threads, processes or a cluster."""
