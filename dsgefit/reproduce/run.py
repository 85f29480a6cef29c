"""`reproduce`: published tables, computed again."""

from collections.abc import Mapping

from dsgefit.options.groups import Changes
from dsgefit.options.spec import chosen
from dsgefit.reproduce.result import Reproduction
from dsgefit.reproduce.textbook.run import textbook


def reproduce(set: Mapping[str, float] | None = None) -> Reproduction:
    """The textbook's table for Canada beside ours, and its five parameters estimated from its targets.

    `set` changes parameters, which shows how far the table depends on them.
    """
    return textbook(chosen(Changes, {"set": set}))
