"""The block above a table's values: a title, a header of one or two rows, and rows of keys and values."""

import re
from typing import Any, NamedTuple

from data_pipeline.errors import DataError
from data_pipeline.readers.cells.files import Grid
from data_pipeline.readers.cells.numbers import is_missing, is_number
from data_pipeline.readers.cells.periods import part_of_year, stamp
from data_pipeline.readers.cells.words import as_text, plain
from data_pipeline.readers.layouts.layout import COMMENT, TIME_WORDS, title_of

_NAMING = re.compile(r"(series )?(id|idbank|code|description|title)")


class Header(NamedTuple):
    row: int  # that of the names
    names: list[str]
    remarks: list[tuple[str, ...]]  # for each column: its group, units and codes
    described: list[int]  # the rows of keys and values, such as "Unit" or "No. Obs"
    title: str


def find_header(grid: Grid, places: list[int], dated: list[int]) -> Header:
    """`places` are the rows of values, and `dated` the columns of periods."""
    width = len(grid.rows[0])
    used = [
        place
        for place in range(width)
        if place not in dated and any(grid.rows[n][place] != "" for n in places)
    ]
    top = _row_of_names(grid, used, dated[0], places[0])
    names = [as_text(cell) for cell in grid.rows[top]]
    above = grid.rows[top - 1] if top and any(grid.rows[top - 1][1:]) else [""] * width
    groups = _spread(above)
    for place in range(width):
        if not names[place]:  # a name merged down over both rows stands in the upper one
            names[place], groups[place] = as_text(above[place]) if place in used + dated else "", ""
    below = {n: as_text(grid.rows[n][dated[0]]) for n in range(top + 1, places[0])}
    units = [grid.rows[n] for n, key in below.items() if not COMMENT.search(plain(key))]
    # A code may be a number, and a description may stand far above the names.
    naming = [row for row in grid.rows[: places[0]] if _NAMING.fullmatch(plain(str(row[dated[0]])))]
    naming = [row for row in naming if row is not grid.rows[top]]
    remarks = [
        tuple(
            dict.fromkeys(
                [as_text(row[place]) for row in [groups, *units] if _is_words(row[place])]
                + [as_text(row[place]) for row in naming if row[place] != ""]
            )
        )
        for place in range(width)
    ]
    described = [n for n, key in below.items() if _is_key(key)]
    return Header(top, names, remarks, described, title_of(grid, top - any(above)))


def _row_of_names(grid: Grid, used: list[int], dated: int, first: int) -> int:
    """Of the rows above the data that name most columns, the one that names the periods, or the first."""
    named = [
        {place for place in used if not is_missing(row[place]) and not is_number(row[place])}
        for row in grid.rows[:first]
    ]
    if not any(named):
        raise DataError(f"{grid.label} has no header above its values. Add a row that names each column.")
    most = max(map(len, named))
    full = [n for n, places in enumerate(named) if 3 * len(places) > 2 * most]
    top = next((n for n in reversed(full) if plain(str(grid.rows[n][dated])) in TIME_WORDS), full[0])
    # Names of groups leave gaps, which the row under them fills.
    if top + 1 < first and not _is_key(as_text(grid.rows[top + 1][dated])):
        gaps = set(used) - named[top]
        if gaps and gaps <= named[top + 1]:
            return top + 1
    return top


def _is_key(text: str) -> bool:
    """Words that cannot be a period, even a mistyped one."""
    return bool(re.search(r"[^\W\d_]{2}", text)) and not re.search(r"\d", text) and not part_of_year(text)


def _is_words(cell: Any) -> bool:
    return cell != "" and not is_number(cell) and not stamp(cell)


def _spread(row: list[Any]) -> list[Any]:
    """A group's name stands only over its first column."""
    spread = [""]
    for cell in row[1:]:
        spread.append(spread[-1] if cell == "" else cell)
    return spread
