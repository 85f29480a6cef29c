"""`data list` and `data update`."""
