"""A table found in a grid, and the words that mark its periods."""

import re
from dataclasses import dataclass, field
from typing import Any

from data_pipeline.errors import DataError
from data_pipeline.readers.cells.files import Grid
from data_pipeline.readers.cells.periods import When
from data_pipeline.readers.cells.words import as_text

UNITS = {
    **dict.fromkeys(("month", "mes", "mois", "monat"), "month"),
    **dict.fromkeys(("quarter", "qtr", "trimestre", "trim", "quartal", "vierteljahr"), "quarter"),
}
TIME_WORDS = {
    *("year", "years", "yr", "ano", "anos", "anio", "date", "dates", "fecha", "period", "periodo", "time"),
    *("time period", "time code", "observation date", "indice tiempo", "jahr", "annee", *UNITS),
    *("sasdate", "datum", "zeit", "periode"),
}
COMMENT = re.compile(r"\b(notes?|notas?|footnotes?|comments?|remarks?|source|fuente|flags?|status|update)\b")
SUMMARY = re.compile(
    r"\b(totals?|sum|suma|mean|average|avg|promedio|media|median|min|max|std|sd|annual|anual|ano|year"
    r"|annee|annuel|moyenne|jahr|insgesamt|gesamt|summe|durchschnitt)\b"
)


class NoTableError(DataError):
    """The grid has no dated values, as a sheet of notes has none."""


class NoPeriodsError(NoTableError):
    """The grid has no periods at all, so its values may be meant in their order."""


@dataclass(frozen=True)
class Layout:
    """The rows of data. `periods` has an entry for each row or, if `across`, for each of `dated`."""

    label: str
    header: list[str]
    rows: list[list[Any]]
    periods: list[When]
    dated: list[int]  # the columns that hold periods or, if `across`, are headed by one
    across: bool
    remarks: list[tuple[str, ...]]  # units, codes and groups: for each column or, if `across`, for each row
    title: str
    notes: list[str]
    countries: list[int] = field(default_factory=list)  # the columns by which one country was picked


def title_of(grid: Grid, top: int) -> str:
    """The sheet's name, and the text above row `top`."""
    return " ".join([grid.part, *(as_text(cell) for row in grid.rows[:top] for cell in row if cell != "")])
