"""A table's cells as they are to be read: rounded, marked and aligned, for any medium."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from dsgefit.report.document import Cell, Group, Interval, Number, Symbol, Table, Text
from dsgefit.report.numbers import MISSING, format_number

AT_BOUND = "†"


@dataclass(frozen=True)
class Shown:
    text: Text = ""
    number: str = ""
    """Set instead of `text` for what must never be broken across lines."""
    value: float | None = None
    """What the cell sorts by."""
    filler: str = ""
    """Invisible characters that follow a number, to line its decimal point up with the others."""


@dataclass(frozen=True)
class Layout:
    rows: Sequence[Sequence[Shown] | Group]
    columns: Sequence[Sequence[Shown]]
    """The same cells by column, without the group headings."""
    numeric: Sequence[bool]
    notes: Sequence[Text]


def plain(cell: Cell) -> Text | Number | Interval | int | bool | None:
    """The cell with NumPy's scalars as Python's, and a float as a Number."""
    if to_python := getattr(cell, "item", None):
        cell = to_python()
    return Number(cell) if isinstance(cell, float) else cell


def lay_out(table: Table) -> Layout:
    columns = [_aligned([_show(row[i]) for row in table.records]) for i in range(len(table.columns))]
    records = zip(*columns, strict=True)
    bounded = any(AT_BOUND in cell.number for column in columns for cell in column)
    return Layout(
        rows=[row if isinstance(row, Group) else next(records) for row in table.rows],
        columns=columns,
        numeric=[any(cell.number not in ("", MISSING) for cell in column) for column in columns],
        notes=[note for note in (table.note, f"{AT_BOUND} At a bound." if bounded else "") if note],
    )


def _show(given: Cell) -> Shown:
    cell = plain(given)
    if isinstance(cell, str | Symbol | Sequence):
        return Shown(text=cell)
    if isinstance(cell, bool):
        return Shown(text="yes" if cell else "no")
    if isinstance(cell, int):
        return Shown(number=str(cell), value=float(cell))
    if isinstance(cell, Number) and is_known(cell.value):
        digits = format_number(cell.value, cell.digits, cell.decimals)
        return Shown(number=_marked(digits, cell.at_bound), value=cell.value)
    if isinstance(cell, Interval) and (is_known(cell.low) or is_known(cell.high)):
        low = _marked(format_number(cell.low, cell.digits), cell.low_at_bound)
        high = _marked(format_number(cell.high, cell.digits), cell.high_at_bound)
        return Shown(number=f"[{low}, {high}]", value=cell.low if is_known(cell.low) else None)
    return Shown(number=MISSING)


def _marked(digits: str, at_bound: bool) -> str:
    return digits + AT_BOUND if at_bound else digits


def is_known(value: float | None) -> bool:
    return value is not None and not math.isnan(value)


def _aligned(column: list[Shown]) -> list[Shown]:
    """Numbers line up on the decimal point, and intervals on the comma."""
    if any(cell.number.startswith("[") for cell in column):
        tails = [cell.number.partition(",")[2] for cell in column]
    else:
        tails = [re.sub(r"^-?(\d+|inf)", "", cell.number.removeprefix(MISSING)) for cell in column]
    longest = max(map(len, tails), default=0)
    # A point is narrower than a digit, so a number without one is filled with one.
    return [
        replace(cell, filler=("0" * longest if tail else "." + "0" * (longest - 1))[: longest - len(tail)])
        if cell.number
        else cell
        for cell, tail in zip(column, tails, strict=True)
    ]
