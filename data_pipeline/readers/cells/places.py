"""Cells by their addresses, such as B2."""

import re
from collections.abc import Collection
from functools import lru_cache
from statistics import median
from typing import Any, TypeAlias

from data_pipeline.errors import DataError, SettingsError

Place: TypeAlias = tuple[int, int]  # the row and the column, from 0

ALWAYS_SMALL = 500_000  # cells in the rectangle around a table
SPARSEST = 50  # cells in a larger rectangle, for each one that is filled


@lru_cache(maxsize=16384)
def column_number(letters: str) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def address(place: Place) -> str:
    row, letters, rest = place[0], "", place[1] + 1
    while rest:
        rest, digit = divmod(rest - 1, 26)
        letters = chr(ord("A") + digit) + letters
    return f"{letters}{row + 1}"


def check_spread(filled: Collection[Place], label: str) -> None:
    """Refuse a sheet whose rectangle would cost far more than its filled cells."""
    if not filled:
        return
    lowest, widest = max(filled), max(filled, key=lambda place: place[1])
    height, width = lowest[0] + 1, widest[1] + 1
    if height * width > max(ALWAYS_SMALL, SPARSEST * len(filled)):
        usual_row, usual_column = (median(numbers) + 1 for numbers in zip(*filled, strict=True))
        raise far_cell(lowest if height / usual_row > width / usual_column else widest, label)


def far_cell(place: Place, label: str) -> DataError:
    return DataError(
        f"{label} reaches cell {address(place)}, far from the rest of its data. Delete that cell's row and "
        "column, or copy the table to a new file."
    )


def within(rows: list[list[Any]], cells: str) -> list[list[Any]]:
    """The part that a range such as B2:D200 covers. Rows above it are emptied, so all keep their numbers."""
    found = re.fullmatch(
        r"([A-Z]{1,3})([1-9]\d{0,6}):([A-Z]{1,3})([1-9]\d{0,6})", cells.upper().replace("$", "")
    )
    if not found:
        raise SettingsError(f"cells must be a range such as B2:D200, not '{cells}'.")
    first, columns = int(found[2]) - 1, slice(column_number(found[1]), column_number(found[3]) + 1)
    return [row[columns] if n >= first else [] for n, row in enumerate(rows[: int(found[4])])]
