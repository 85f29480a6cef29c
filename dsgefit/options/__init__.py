"""Options, each defined once for Python, the command line and job files."""
