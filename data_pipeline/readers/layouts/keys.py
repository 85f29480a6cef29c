"""Cells that pack several keys, unpacked to one key a column."""

import re
from dataclasses import replace
from typing import Any

from data_pipeline.readers.cells.files import Grid

_JOINED = re.compile(r"([\w ]+(?:,[\w ]+)+)\\\w+")  # Eurostat's "freq,unit,geo\TIME_PERIOD"
_FLAGS = re.compile(r"(?<=[\d:]) +[a-z]{0,4}(?:@[a-z])?$", re.IGNORECASE)  # its "123.4 p" and ": c"
_LABELLED = re.compile(r"([\w.@-]+): ?(?!\d\d:)(.*)")  # SDMX's "B1GQ: Gross domestic product"


def unpacked(grid: Grid) -> Grid:
    for top, row in enumerate(grid.rows[:20]):
        for place, cell in enumerate(row):
            if isinstance(cell, str) and (joined := _JOINED.fullmatch(cell)):
                return _split_joined(grid, top, place, joined[1].split(","))
        if any(re.match(r"TIME_PERIOD: ?\w|OBS_VALUE", str(cell), re.IGNORECASE) for cell in row):
            return _split_labelled(grid, top)
    return grid


def _split_joined(grid: Grid, top: int, place: int, names: list[str]) -> Grid:
    rows = []
    for n, row in enumerate(grid.rows):
        keys = names if n == top else str(row[place]).split(",", len(names) - 1)
        rest = row[:place] + row[place + 1 :]
        values = [_FLAGS.sub("", str(cell)) if n > top and " " in str(cell) else cell for cell in rest]
        rows.append([key.strip() for key in keys] + [""] * (len(names) - len(keys)) + values)
    return replace(grid, rows=rows, form=f"{grid.form}, flags ignored", decimal_mark=".")


def _split_labelled(grid: Grid, top: int) -> Grid:
    """Each column with "CODE: label" in its header or its first cell becomes two: codes and labels."""
    starts = zip(*grid.rows[top : top + 2], strict=True)
    split = [any(_LABELLED.fullmatch(str(cell)) for cell in start) for start in starts]
    rows = [
        [part for cell, both in zip(row, split, strict=True) for part in (_halves(cell) if both else [cell])]
        for row in grid.rows
    ]
    return replace(grid, rows=rows)


def _halves(cell: Any) -> list[Any]:
    found = _LABELLED.fullmatch(cell) if isinstance(cell, str) else None
    return [found[1], found[2]] if found else [cell, cell]
