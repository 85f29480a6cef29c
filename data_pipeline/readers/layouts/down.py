"""A table with its periods down a column, and what else stands between its rows."""

from typing import Any

from data_pipeline.errors import DataError
from data_pipeline.prose import quoted
from data_pipeline.readers.cells.files import Grid
from data_pipeline.readers.cells.numbers import is_missing, is_number
from data_pipeline.readers.cells.periods import FORMS, Stamp, stamp, to_periods
from data_pipeline.readers.cells.sequences import Stamps, line_stamps, with_parts
from data_pipeline.readers.cells.words import as_text, plain
from data_pipeline.readers.layouts.header import Header, find_header
from data_pipeline.readers.layouts.layout import COMMENT, SUMMARY, UNITS, Layout, NoTableError


def read_down(grid: Grid, dated: list[int]) -> Layout:
    """`dated` are the columns of periods, the most detailed first."""
    stamps, dated = _row_stamps(grid, dated)
    places = [n for n, row in enumerate(grid.rows) if stamps[n] and _has_values(row, dated)]
    if not places:
        raise NoTableError(f"{grid.label} has periods but no values beside them. Is it the right file?")
    header = find_header(grid, places, dated)
    notes = _check_other_rows(grid, stamps, header, places, dated)
    _check_alignment(grid, header.names, places, dated)
    if keys := [as_text(grid.rows[n][dated[0]]) for n in header.described]:
        notes.append(f"{grid.label}: the rows {quoted(keys)} describe the series, and change no value.")
    kept = {n: each for n in range(places[0], places[-1] + 1) if (each := stamps[n])}
    rows, periods = [grid.rows[n] for n in kept], to_periods(list(kept.values()), grid.label)
    return Layout(grid.label, header.names, rows, periods, dated, False, header.remarks, header.title, notes)


def _row_stamps(grid: Grid, dated: list[int]) -> tuple[Stamps, list[int]]:
    """The period of each row, and the columns that give it: a quarter may stand beside its year."""
    cells = [row[dated[0]] for row in grid.rows]
    stamps = line_stamps(cells)
    if {each.kind for each in stamps if each} != {"year"}:
        return stamps, dated
    years = [n for n, each in enumerate(stamps) if each]
    units = {
        place: UNITS[word]
        for row in grid.rows[: years[0]]
        for place, cell in enumerate(row)
        if (word := plain(str(cell))) in UNITS
    }
    for place in [*units, dated[0] + 1]:
        parts = [row[place] if place < len(row) else "" for row in grid.rows]
        unit = units.get(place) or _counted_unit(parts[years[0] :], len(set(stamps)) - 1)
        if both := with_parts(cells, parts, unit):
            return both, [*dated, place]
    return _between_years(grid, stamps, dated[0]), dated


def _counted_unit(cells: list[Any], years: int) -> str:
    """Numbers that run from 1 to 4, or to 12, in every year are its quarters or months."""
    numbers = [as_text(cell) for cell in cells if is_number(cell)]
    for unit, count in (("quarter", 4), ("month", 12)):
        if set(numbers) == {str(n + 1) for n in range(count)} and len(numbers) > 2 * years:
            return unit
    return ""


def _between_years(grid: Grid, stamps: Stamps, dated: int) -> Stamps:
    """A year on every fourth row of numbers, and on no other, marks first quarters."""
    start, first = next((n, each) for n, each in enumerate(stamps) if each)
    rows = [n for n in range(start, len(stamps)) if any(map(is_number, grid.rows[n]))]
    quarters = list(stamps)
    for count, n in enumerate(rows):
        year, quarter = divmod(count, 4)
        fits = grid.rows[n][dated] == "" if quarter else stamps[n] == Stamp("year", first.year + year)
        if not fits:
            return stamps
        quarters[n] = Stamp("quarter", first.year + year, quarter + 1)
    # Names in those rows would make them four series of one year.
    for name, column in zip(
        grid.rows[start - 1], zip(*(grid.rows[n] for n in rows), strict=True), strict=False
    ):
        words = [cell for cell in column if not is_number(cell) and not is_missing(cell)]
        if 2 * len(words) > len(rows) and len(set(words)) > 1 and not COMMENT.search(plain(str(name))):
            return stamps
    return quarters if len(rows) > 4 else stamps


def _has_values(row: list[Any], dated: list[int]) -> bool:
    return any(cell != "" for place, cell in enumerate(row) if place not in dated)


def _check_other_rows(
    grid: Grid, stamps: Stamps, header: Header, places: list[int], dated: list[int]
) -> list[str]:
    """Rows without a period may be totals or footnotes, but not a mistyped year or a second table."""
    totals = []
    usual = sum(is_number(cell) for place, cell in enumerate(grid.rows[places[0]]) if place not in dated)
    for n, row in enumerate(grid.rows):
        if n <= header.row or stamps[n] or n in header.described or row == grid.rows[header.row]:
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
