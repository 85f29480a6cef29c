"""Where the table is in a grid: its periods, down a column or across a row, and its header."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from data_pipeline.errors import DataError
from data_pipeline.readers.files import Grid
from data_pipeline.readers.numbers import is_missing, is_number
from data_pipeline.readers.periods import FORMS, Stamp, part_of_year, stamp, to_periods
from data_pipeline.readers.words import as_text, plain

_TOP, _SAMPLE = 60, 300  # the rows searched for a header, and for periods
_UNITS = dict.fromkeys(("quarter", "qtr", "trimestre", "trim", "q"), "quarter") | dict.fromkeys(
    ("month", "mes"), "month"
)
_TIME_WORDS = {
    *("year", "years", "yr", "ano", "anos", "anio", "date", "dates", "fecha", "period", "periodo", "time"),
    *("time period", "time code", "observation date", "indice tiempo", *_UNITS),
}
_SUMMARY = re.compile(
    r"\b(totals?|sum|suma|mean|average|avg|promedio|media|median|min|max|std|sd|annual|anual|ano|year)\b"
)


class NoTableError(DataError):
    """The grid has no dated values, as a sheet of notes has none."""


@dataclass(frozen=True)
class Layout:
    """The rows of data. `periods` has an entry for each row or, if `across`, for each of `dated`."""

    label: str
    header: list[str]
    rows: list[list[Any]]
    periods: pd.PeriodIndex
    dated: list[int]  # the columns that hold periods or, if `across`, are headed by one
    across: bool
    remarks: list[str]  # units and group names: for each column or, if `across`, for each row
    title: str
    notes: list[str]


def find_layout(grid: Grid, period: str | None) -> Layout:
    """`period` is the header of the column of periods, where the user named it."""
    columns = list(zip(*grid.rows[:_SAMPLE], strict=True))
    named = _named_columns(columns, {plain(period)}) if period else []
    if named := named or _named_columns(columns, _TIME_WORDS):
        return _down(grid, named)
    down = [_period_count(column) for column in columns]
    across = [_period_count(row) for row in grid.rows[:_TOP]]
    if max(*down, *across) < 2:
        raise NoTableError(
            f"{grid.label} has no column or row of periods with data. Head that column 'year' or 'date' "
            f"(or give --column year=NAME), and write periods as {FORMS}."
        )
    if max(across) > max(down):
        return _across(grid, across.index(max(across)))
    return _down(grid, [down.index(max(down))])


def _named_columns(columns: list[tuple[Any, ...]], words: set[str]) -> list[int]:
    """The columns with periods under one of these headers, the most detailed first."""
    counts = {}
    for place, cells in enumerate(columns):
        top = next(
            (n for n, cell in enumerate(cells[:_TOP]) if isinstance(cell, str) and plain(cell) in words), None
        )
        if top is not None and (found := set(map(stamp, cells[top:])) - {None}):
            counts[place] = len(found)
    return sorted(counts, key=lambda place: -counts[place])


def _period_count(cells: Sequence[Any]) -> int:
    """How many periods an unnamed line holds. Hours per worker look like years, but are scattered."""
    found = [each for cell in cells if (each := stamp(cell))]
    years = {each.year for each in found}
    others = sum(is_number(cell) and not stamp(cell) for cell in cells)
    dense = years and 2 * len(years) > max(years) - min(years)
    return len(set(found)) if dense and len(found) > 4 * others else 0


def _with_parts(years: Sequence[Any], parts: Sequence[Any], unit: str) -> list[Stamp | None] | None:
    """Periods from years beside quarters or months, if that is what they are. A year may be written once."""
    found = [part_of_year(cell, unit) if cell != "" else None for cell in parts]
    dated = [part for part, year in zip(found, years, strict=True) if stamp(year)]
    if len(set(found) - {None}) < 4 or 2 * sum(map(bool, found)) < len(dated):
        return None
    stamps, year = [], None
    for cell, part in zip(years, found, strict=True):
        year = year if cell == "" else stamp(cell)
        stamps.append(part._replace(year=year.year) if part and year else None)
    return stamps


def _down(grid: Grid, dated: list[int]) -> Layout:
    stamps, dated = _row_stamps(grid, dated)
    places = [n for n, row in enumerate(grid.rows) if stamps[n] and _has_values(row, dated)]
    if not places:
        raise NoTableError(f"{grid.label} has periods but no values beside them. Is it the right file?")
    top = _header_row(grid, places, dated)
    header = [as_text(cell) for cell in grid.rows[top]]
    notes = _check_other_rows(grid, stamps, top, places, dated)
    _check_alignment(grid, header, places, dated)
    units = [
        row
        for n, row in enumerate(grid.rows[: places[0]])
        if n > top and not stamps[n] and not any(map(is_number, row))
    ]
    groups = [_spread(row) for row in grid.rows[:top] if any(cell != "" for cell in row[1:])]
    remarks = [
        " ".join(as_text(row[place]) for row in groups + units if not is_missing(row[place]))
        for place in range(len(header))
    ]
    periods = to_periods([each for n in places if (each := stamps[n])], grid.label)
    title = " ".join(as_text(row[0]) for row in grid.rows[:top] if not any(row[1:]))
    return Layout(
        grid.label, header, [grid.rows[n] for n in places], periods, dated, False, remarks, title, notes
    )


def _row_stamps(grid: Grid, dated: list[int]) -> tuple[list[Stamp | None], list[int]]:
    cells = [row[dated[0]] for row in grid.rows]
    stamps = [stamp(cell) for cell in cells]
    first = next(n for n, each in enumerate(stamps) if each)
    units = {
        place: _UNITS[word]
        for row in grid.rows[:first]
        for place, cell in enumerate(row)
        if (word := plain(str(cell))) in _UNITS
    }
    if {each.kind for each in stamps if each} == {"year"}:
        for place in [*units, dated[0] + 1]:
            parts = [row[place] if place < len(row) else "" for row in grid.rows]
            is_text = isinstance(parts[first], str) and not is_number(parts[first])
            if (place in units or is_text) and (both := _with_parts(cells, parts, units.get(place, ""))):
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
    return next((n for n in full if plain(str(grid.rows[n][dated[0]])) in _TIME_WORDS), full[0])


def _check_other_rows(
    grid: Grid, stamps: list[Stamp | None], top: int, places: list[int], dated: list[int]
) -> list[str]:
    """Rows without a period may be totals or footnotes, but not a mistyped year or a second table."""
    notes = []
    for n, row in enumerate(grid.rows):
        if n <= top or stamps[n] or row == grid.rows[top]:
            continue
        name = " ".join(as_text(row[place]) for place in dated).strip()
        values = [cell for place, cell in enumerate(row) if place not in dated and not is_missing(cell)]
        inside = places[0] < n < places[-1]
        if not any(map(is_number, values)):
            if inside and len(values) > 1:
                raise DataError(
                    f"{grid.label}, row {n + 1}, looks like the header of a second table. "
                    "Give each table a file or sheet."
                )
        elif _SUMMARY.search(plain(" ".join(map(str, row)))):
            notes.append(name)
        elif inside or 2 * sum(map(is_number, values)) > sum(map(is_number, grid.rows[places[0]])) - len(
            dated
        ):
            raise DataError(
                f"{grid.label}, row {n + 1}, has values, but '{name}' is not a period. "
                f"Write it as {FORMS}, or delete the row."
            )
    return (
        [f"{grid.label}: {len(notes)} row(s) of totals or averages left out, such as '{notes[0]}'."]
        if notes
        else []
    )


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
                "than the header has names. "
                "Name every column, and look for a separator inside a number or name; saving as xlsx "
                "avoids that."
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


def _across(grid: Grid, top: int) -> Layout:
    below = grid.rows[top + 1] if top + 1 < len(grid.rows) else []
    both = _with_parts(grid.rows[top], below, _UNITS.get(plain(str(below[0])), "")) if below else None
    stamps = both or [stamp(cell) for cell in grid.rows[top]]
    dated = [place for place, each in enumerate(stamps) if each]
    header = [as_text(cell) for cell in grid.rows[top]]
    rows, remarks, section = [], [], ""
    for row in grid.rows[top + (2 if both else 1) :]:
        labels = [as_text(cell) for cell in row[: dated[0]] if cell != ""]
        if len(labels) > 1 or any(row[place] != "" for place in dated):
            rows.append(row)
            remarks.append(section)
        elif labels:
            section = labels[0]
    if not rows:
        raise NoTableError(f"{grid.label} has periods but no values under them. Is it the right file?")
    for place in range(max(dated[0] - 1, 1), len(header)):
        name = f"{header[place]} {below[place] if both else ''}".strip()
        suspect = dated[0] < place < dated[-1] or re.search(r"\d\d", name)
        if (
            suspect
            and not stamps[place]
            and not _SUMMARY.search(plain(name))
            and any(is_number(row[place]) for row in rows)
        ):
            raise DataError(
                f"{grid.label} has values under '{name}', which is not a period. Write it as {FORMS}, "
                "or delete the column."
            )
    periods = to_periods([each for each in stamps if each], grid.label)
    title = " ".join(as_text(cell) for row in grid.rows[:top] for cell in row if cell != "")
    return Layout(grid.label, header, rows, periods, dated, True, remarks, title, [])
