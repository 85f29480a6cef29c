"""Where country and US series come from: the embedded data, the per-user store and downloads."""
