"""A table found in a grid, and the words that mark its periods."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from data_pipeline.errors import DataError
from data_pipeline.readers.cells.files import Grid
from data_pipeline.readers.cells.periods import Stamp, part_of_year, stamp
from data_pipeline.readers.cells.words import as_text

UNITS = {"month": "month", "mes": "month"} | dict.fromkeys(("quarter", "qtr", "trimestre", "trim"), "quarter")
TIME_WORDS = {
    *("year", "years", "yr", "ano", "anos", "anio", "date", "dates", "fecha", "period", "periodo", "time"),
    *("time period", "time code", "observation date", "indice tiempo", *UNITS),
}
SUMMARY = re.compile(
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


def with_parts(years: Sequence[Any], parts: Sequence[Any], unit: str) -> list[Stamp | None] | None:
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


def title_of(grid: Grid, top: int) -> str:
    """The sheet's name, and the text above row `top`."""
    return " ".join([grid.part, *(as_text(cell) for row in grid.rows[:top] for cell in row if cell != "")])
