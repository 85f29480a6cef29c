"""A table with its periods down a column: its header, and what else stands between its rows."""

from typing import Any

from data_pipeline.errors import DataError
from data_pipeline.readers.cells.files import Grid
from data_pipeline.readers.cells.numbers import is_missing, is_number
from data_pipeline.readers.cells.periods import FORMS, Stamp, stamp, to_periods
from data_pipeline.readers.cells.words import as_text, plain
from data_pipeline.readers.layouts.layout import (
    SUMMARY,
    TIME_WORDS,
    UNITS,
    Layout,
    NoTableError,
    title_of,
    with_parts,
)


def read_down(grid: Grid, dated: list[int]) -> Layout:
    """`dated` are the columns of periods, the most detailed first."""
    stamps, dated = _row_stamps(grid, dated)
    places = [n for n, row in enumerate(grid.rows) if stamps[n] and _has_values(row, dated)]
    if not places:
        raise NoTableError(f"{grid.label} has periods but no values beside them. Is it the right file?")
    top = _header_row(grid, places, dated)
    header = [as_text(cell) for cell in grid.rows[top]]
    notes = _check_other_rows(grid, stamps, top, places, dated)
    _check_alignment(grid, header, places, dated)
    # Right above the header may stand names of groups of columns, and below it units.
    groups = [_spread(row) for row in grid.rows[:top][-1:] if any(row[1:])]
    units = [row for row in grid.rows[top + 1 : places[0]] if not any(map(is_number, row))]
    remarks = [" ".join(as_text(row[place]) for row in groups + units) for place in range(len(header))]
    kept = {n: each for n in range(places[0], places[-1] + 1) if (each := stamps[n])}
    rows, periods = [grid.rows[n] for n in kept], to_periods(list(kept.values()), grid.label)
    title = title_of(grid, top - len(groups))
    return Layout(
        grid.label, header, rows, periods, dated, False, [text.strip() for text in remarks], title, notes
    )


def _row_stamps(grid: Grid, dated: list[int]) -> tuple[list[Stamp | None], list[int]]:
    cells = [row[dated[0]] for row in grid.rows]
    stamps = [stamp(cell) for cell in cells]
    first = next(n for n, each in enumerate(stamps) if each)
    units = {
        place: UNITS[word]
        for row in grid.rows[:first]
        for place, cell in enumerate(row)
        if (word := plain(str(cell))) in UNITS
    }
    if {each.kind for each in stamps if each} == {"year"}:
        for place in [*units, dated[0] + 1]:
            parts = [row[place] if place < len(row) else "" for row in grid.rows]
            is_text = isinstance(parts[first], str) and not is_number(parts[first])
            if (place in units or is_text) and (both := with_parts(cells, parts, units.get(place, ""))):
                return both, [*dated, place]
    return stamps, dated


def _has_values(row: list[Any], dated: list[int]) -> bool:
    return any(cell != "" for place, cell in enumerate(row) if place not in dated)


def _header_row(grid: Grid, places: list[int], dated: list[int]) -> int:
    """Of the rows above the data that name most columns, the one that names the periods, or the first."""
    used = [
        place
        for place in range(len(grid.rows[0]))
        if place not in dated and any(grid.rows[n][place] != "" for n in places)
    ]
    counts = [
        sum(not is_missing(row[place]) and not is_number(row[place]) for place in used)
        for row in grid.rows[: places[0]]
    ]
    if not any(counts):
        raise DataError(f"{grid.label} has no header above its values. Add a row that names each column.")
    full = [n for n, count in enumerate(counts) if 3 * count > 2 * max(counts)]
    return next((n for n in reversed(full) if plain(str(grid.rows[n][dated[0]])) in TIME_WORDS), full[0])


def _check_other_rows(
    grid: Grid, stamps: list[Stamp | None], top: int, places: list[int], dated: list[int]
) -> list[str]:
    """Rows without a period may be totals or footnotes, but not a mistyped year or a second table."""
    totals = []
    usual = sum(is_number(cell) for place, cell in enumerate(grid.rows[places[0]]) if place not in dated)
    for n, row in enumerate(grid.rows):
        if n <= top or stamps[n] or row == grid.rows[top]:
            continue
        name = " ".join(as_text(row[place]) for place in dated).strip()
        values = [cell for place, cell in enumerate(row) if place not in dated and not is_missing(cell)]
        numbers, inside = sum(map(is_number, values)), places[0] < n < places[-1]
        if numbers and SUMMARY.search(plain(" ".join(map(str, row)))):
            totals.append(str(n + 1))
        elif numbers and (inside or 2 * numbers > usual):
            raise DataError(
                f"{grid.label}, row {n + 1}, has values, but '{name}' is not a period. "
                f"Write it as {FORMS}, or delete the row."
            )
        elif inside and len(values) > 1:
            raise DataError(
                f"{grid.label}, row {n + 1}, looks like the header of a second table. "
                "Give each table a file or sheet."
            )
    shown = ", ".join(totals[:5]) + (", ..." if len(totals) > 5 else "")
    return [f"{grid.label}: rows of totals or averages are left out ({shown})."] if totals else []


def _check_alignment(grid: Grid, header: list[str], places: list[int], dated: list[int]) -> None:
    """Values that have slid under another header, or beside another table's periods, would look right."""
    width = max(place for place, name in enumerate(header) if name) + 1
    for n in places:
        row = grid.rows[n]
        longer = grid.separator and any(
            is_number(cell) and place not in dated for place, cell in enumerate(row[width:], width)
        )
        if longer or (grid.separator == " " and row[width - 1] == ""):
            raise DataError(
                f"{grid.label}, row {n + 1} ({row[dated[0]]}), has {'more' if longer else 'fewer'} values "
                "than the header has names. Name every column, and look for a separator inside a number "
                "or name; saving as xlsx avoids that."
            )
        if len(dated) > 1 and len({each.year for place in dated if (each := stamp(row[place]))}) > 1:
            found = " and ".join(as_text(row[place]) for place in dated)
            raise DataError(
                f"{grid.label}, row {n + 1}, has two periods: {found}. Give each table a file or sheet, "
                "or name the right column with --column year=NAME."
            )


def _spread(row: list[Any]) -> list[Any]:
    """A group's name stands only over its first column."""
    spread = [""]
    for cell in row[1:]:
        spread.append(spread[-1] if cell == "" else cell)
    return spread
