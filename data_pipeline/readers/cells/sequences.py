"""Periods that can be read only beside their neighbours: 1990.25, Jan-60, or a quarter without its year."""

import datetime
import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from data_pipeline.readers.cells.periods import YEAR, Stamp, part_of_year, stamp
from data_pipeline.readers.cells.words import as_text

Stamps = list[Stamp | None]

# What follows the year's decimal point in each quarter or month: its start, its middle, or its number.
_FRACTIONS = [
    *([(k + offset) / count for k in range(count)] for count in (4, 12) for offset in (0, 0.5)),
    *([(k + 1) / scale for k in range(count)] for count, scale in ((4, 10), (4, 100), (12, 100))),
]
_DECIMAL_YEAR = re.compile(rf"{YEAR}(?:[.,](\d+)|([1-4]))?")  # also 20013, for 2001Q3
_MONTH_FIRST = re.compile(rf"([01]\d)\.{YEAR}")
_YEARS_AHEAD = 10  # how far projections may reach
_SHORT_YEAR = re.compile(
    r"(?P<before>(?:\d\d?[-/. ]?)?[^\W\d_]{3,10}\.?[-/ ']{0,2}|[qt][1-4][-/ ']{1,2}|[1-4][qt][-/ ']{0,2}"
    r"|\d\d?[-/.]\d\d?[-/.])(?P<last>\d\d)|(?P<first>\d\d)(?P<after>[-: ]?[qt][1-4]|m\d\d?)",
    re.IGNORECASE,
)


def line_stamps(cells: Sequence[Any]) -> Stamps:
    """The period in each cell of a row or column, or None."""
    stamps = [stamp(cell) for cell in cells]
    for found in (_decimal_years(cells), _short_years(cells)):
        stamps = [found.get(place, each) for place, each in enumerate(stamps)]
    return _with_years_carried(cells, stamps)


def is_period(text: str) -> bool:
    """Whether it may be one, among the right neighbours."""
    return bool(stamp(text) or _short_year(text) or (len(text) > 1 and part_of_year(text)))


def with_parts(years: Sequence[Any], parts: Sequence[Any], unit: str) -> Stamps | None:
    """Periods from years beside quarters or months, if that is what they are.

    A year may be written once. A year beside nothing stands for the whole year.
    """
    found = [part_of_year(cell, unit) if cell != "" else None for cell in parts]
    dated = [part for part, year in zip(found, years, strict=True) if stamp(year)]
    if len(set(found) - {None}) < 4 or 2 * sum(map(bool, found)) < len(dated):
        return None
    stamps: Stamps = []
    year = last = None
    for cell, beside, part in zip(years, parts, found, strict=True):
        if cell != "":
            year = stamp(cell)
        elif last and part and last.part == 1 and part.part in (4, 12):
            year = None  # the newest come first, so this belongs to the year that is written further on
        last = part
        if part and year:
            stamps.append(part._replace(year=year.year))
        else:
            stamps.append(stamp(cell) if beside == "" else None)
    return stamps


def _decimal_years(cells: Sequence[Any]) -> dict[int, Stamp]:
    numbers = {place: found for place, cell in enumerate(cells) if (found := _decimal_year(cell))}
    fractions = sorted({fraction for _, fraction in numbers.values()})
    for usual in _FRACTIONS:
        if len(usual) == len(fractions) and all(
            abs(a - b) < 0.006 for a, b in zip(usual, fractions, strict=True)
        ):
            return {
                place: Stamp("quarter" if len(usual) == 4 else "month", year, fractions.index(fraction) + 1)
                for place, (year, fraction) in numbers.items()
            }
    return {}


def _decimal_year(cell: Any) -> tuple[int, float] | None:
    text = cell if isinstance(cell, str) else as_text(cell)
    if found := _MONTH_FIRST.fullmatch(text):
        return int(found[2]), int(found[1]) / 100
    found = _DECIMAL_YEAR.fullmatch(text)
    return (int(found[1]), round(float(f"0.{found[2] or found[3] or 0}"), 3)) if found else None


def _short_years(cells: Sequence[Any]) -> dict[int, Stamp]:
    """Two-digit years, in the latest century that keeps them in one run and out of the far future."""
    found = {
        place: each
        for place, cell in enumerate(cells)
        if isinstance(cell, str) and (each := _short_year(cell))
    }
    years = sorted({each.year % 100 for each in found.values()})
    days = {each[2:] for each in found.values() if each.kind == "unordered"}
    # In 01/04/05 any number may be the year, until a long run of months or quarters shows which.
    if len(years) < 2 or (days and (len(years) < 5 or len(days) > 13)):
        return {}
    gaps = {year: (later - year) % 100 for year, later in zip(years, years[1:] + years[:1], strict=True)}
    limit = datetime.date.today().year + _YEARS_AHEAD
    last = limit - (limit - max(gaps, key=gaps.__getitem__)) % 100
    return {place: each._replace(year=last - (last - each.year) % 100) for place, each in found.items()}


@lru_cache(maxsize=65536)
def _short_year(text: str) -> Stamp | None:
    """The period, as if it were after 2000."""
    found = _SHORT_YEAR.fullmatch(text)
    if not found:
        return None
    return stamp(
        f"{found['before']}20{found['last']}" if found["last"] else f"20{found['first']}{found['after']}"
    )


def _with_years_carried(cells: Sequence[Any], stamps: Stamps) -> Stamps:
    """In "1990 Q1", "Q2", "Q3", each quarter or month takes the year of the neighbour before it."""
    before = None  # the place of the last period
    for place, cell in enumerate(cells):
        last = None if before is None else stamps[before]
        if before is not None and last and not stamps[place] and (part := part_of_year(cell)):
            if last.kind == "year" and part.part == 2:  # the year stood in place of its first part
                last = stamps[before] = part._replace(year=last.year, part=1)
            if last.kind == "year" or (last.kind == part.kind and abs(last.part - part.part) == 1):
                stamps[place] = part._replace(year=last.year)
        if stamps[place]:
            before = place
    return stamps
