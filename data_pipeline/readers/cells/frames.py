"""A publisher's file as plain tables, for callers that know its columns."""

from pathlib import Path

import pandas as pd

from data_pipeline.readers.cells.files import Grid, read_grids
from data_pipeline.readers.cells.words import as_text

_MISSING = ("", ".", "..", "NA")


def read_frames(path: str | Path) -> list[pd.DataFrame]:
    """One table for each sheet or zip member, without title rows and blank rows.

    Headers are text (the year 1960 is "1960"). A column of numbers is float, with NaN where a value is
    missing; any other column is text, with "" where it is empty, so Namibia's code stays "NA".
    """
    return [_frame(grid) for grid in read_grids(path)]


def _frame(grid: Grid) -> pd.DataFrame:
    rows = [row for row in grid.rows if any(cell != "" for cell in row)]
    filled = [sum(cell != "" for cell in row) for row in rows[:50]]
    top = next(number for number, count in enumerate(filled) if 2 * count > max(filled))
    header = [as_text(cell) for cell in rows[top]]
    cells = pd.DataFrame(rows[top + 1 :], columns=range(len(header)), dtype=object)
    return pd.DataFrame({name: _column(cells[place]) for place, name in enumerate(header) if name})


def _column(cells: pd.Series) -> pd.Series:
    try:
        return cells.mask(cells.isin(_MISSING)).astype(float)
    except (TypeError, ValueError):
        return cells.astype(str)
