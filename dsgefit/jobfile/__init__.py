"""Job files: from a TOML file, or the same keys in a mapping, to a job that can be run."""
