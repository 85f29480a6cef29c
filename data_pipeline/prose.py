"""Pieces of the sentences that messages are made of."""

from collections.abc import Iterable


def listed(names: Iterable[str], most: int = 12) -> str:
    """As in "a, b and c". A long list ends in a count."""
    items = list(names)
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
