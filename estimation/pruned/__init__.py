"""Second- and third-order solutions with pruning. A first-order run imports none of this."""
