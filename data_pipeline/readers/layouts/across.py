"""A table with its periods across the top and a series in each row."""

import re
from typing import Any

from data_pipeline.errors import DataError
from data_pipeline.readers.cells.files import Grid
from data_pipeline.readers.cells.numbers import is_number
from data_pipeline.readers.cells.periods import FORMS, to_periods
from data_pipeline.readers.cells.sequences import line_stamps, with_parts
from data_pipeline.readers.cells.words import as_text, plain
from data_pipeline.readers.layouts.layout import SUMMARY, UNITS, Layout, NoTableError, title_of


def read_across(grid: Grid, top: int) -> Layout:
    """`top` is the row of periods. The row below it may hold quarters or months."""
    header = [as_text(cell) for cell in grid.rows[top]]
    body = grid.rows[top + 1 :]
    stamps = with_parts(header, body[0], UNITS.get(plain(str(body[0][0])), "")) if body else None
    if stamps:
        header = [f"{year} {as_text(part)}".strip() for year, part in zip(header, body.pop(0), strict=True)]
    stamps = stamps or line_stamps(grid.rows[top])
    dated = [place for place, each in enumerate(stamps) if each]
    rows, sections = _series_rows(body, dated)
    if not rows:
        raise NoTableError(f"{grid.label} has periods but no values under them. Is it the right file?")
    _check_other_columns(grid.label, header, rows, dated)
    periods = to_periods([each for each in stamps if each], grid.label)
    return Layout(grid.label, header, rows, periods, dated, True, sections, title_of(grid, top), [])


def _series_rows(body: list[list[Any]], dated: list[int]) -> tuple[list[list[Any]], list[tuple[str, ...]]]:
    """The rows that are series, and the heading that each stands under, such as "Current prices"."""
    rows, sections = [], []
    section: tuple[str, ...] = ()
    for row in body:
        labels = [as_text(cell) for cell in row[: dated[0]] if cell != ""]
        if len(labels) > 1 or any(row[place] != "" for place in dated):
            rows.append(row)
            sections.append(section)
        elif labels:
            section = (labels[0],)
    return rows, sections


def _check_other_columns(label: str, header: list[str], rows: list[list[Any]], dated: list[int]) -> None:
    """Values among or next to the periods may be totals, but not under a mistyped year or under nothing."""
    for place in range(max(dated[0] - 1, 1), len(header)):
        name = header[place]
        suspect = dated[0] < place < dated[-1] or re.search(r"\d\d", name) or (place > dated[-1] and not name)
        if (
            suspect
            and place not in dated
            and not SUMMARY.search(plain(name))
            and any(is_number(row[place]) for row in rows)
        ):
            raise DataError(
                f"{label}, column {place + 1}, has values under '{name}', which is not a period. "
                f"Write it as {FORMS}, or delete the column."
            )
