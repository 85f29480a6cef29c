"""Whether a grid has its periods down a column or across a row, and where."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from data_pipeline.readers.cells.files import Grid
from data_pipeline.readers.cells.numbers import is_number
from data_pipeline.readers.cells.periods import FORMS, Stamp
from data_pipeline.readers.cells.sequences import line_stamps
from data_pipeline.readers.cells.words import plain
from data_pipeline.readers.layouts.across import read_across
from data_pipeline.readers.layouts.down import read_down
from data_pipeline.readers.layouts.layout import TIME_WORDS, Layout, NoPeriodsError

_TOP, _SAMPLE = 60, 300  # the rows searched for a header, and for periods


def find_layout(grid: Grid, period: str | None) -> Layout:
    """`period` is the header of the column of periods, where the user named it."""
    columns = list(zip(*grid.rows[:_SAMPLE], strict=True))
    named = _named_columns(columns, {plain(period)}) if period else []
    if named := named or _named_columns(columns, TIME_WORDS):
        return read_down(grid, named)
    down = [_period_count(column) for column in columns]
    across = [_period_count(row) for row in grid.rows[:_TOP]]
    if max(*down, *across) < 2:
        raise NoPeriodsError(
            f"{grid.label} has no column or row of periods with data. Head that column 'year' or 'date' "
            f"(or give --column year=NAME), and write periods as {FORMS}. "
            "A spreadsheet's day numbers, such as 36892, must be formatted as dates."
        )
    if max(across) > max(down):
        return read_across(grid, across.index(max(across)))
    return read_down(grid, [down.index(max(down))])


def _named_columns(columns: list[tuple[Any, ...]], words: set[str]) -> list[int]:
    """The columns with periods under one of these headers, the most detailed first."""
    counts = {}
    for place, cells in enumerate(columns):
        top = next(
            (n for n, cell in enumerate(cells[:_TOP]) if isinstance(cell, str) and plain(cell) in words), None
        )
        if top is not None:
            periods, others = _tally(cells[top:])
            if len(periods) > others:
                counts[place] = len(set(periods))
    return sorted(counts, key=lambda place: -counts[place])


def _period_count(cells: Sequence[Any]) -> int:
    """How many periods an unnamed line holds. Hours per worker look like years, but are scattered."""
    periods, others = _tally(cells)
    years = {each.year for each in periods}
    dense = years and 2 * len(years) > max(years) - min(years)
    jumps = sum(abs(later.year - earlier.year) > 1 for earlier, later in pairwise(periods))
    wanders = len(set(periods)) < len(periods) < 2 * jumps and {each.kind for each in periods} == {"year"}
    return len(set(periods)) if dense and not wanders and len(periods) > 4 * others else 0


def _tally(cells: Sequence[Any]) -> tuple[list[Stamp], int]:
    """The periods in a line, and how many other numbers it has."""
    stamps = line_stamps(cells)
    others = sum(not each and is_number(cell) for cell, each in zip(cells, stamps, strict=True))
    return [each for each in stamps if each], others
