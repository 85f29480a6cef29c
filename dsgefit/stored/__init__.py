"""What every kind of result shares: a typed record, saved as JSON."""
