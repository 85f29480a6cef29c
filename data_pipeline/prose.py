"""Pieces of the sentences that messages are made of."""

from collections.abc import Iterable


def listed(names: Iterable[str], most: int = 12) -> str:
    """As in "a, b and c". A long list ends in a count."""
    items = list(names)
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def quoted(names: Iterable[str], most: int = 12) -> str:
    """As in "'a', 'b' and 3 more", for names from a user's file, which may hold commas."""
    items = [f"'{name}'" for name in names]
    more = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"
