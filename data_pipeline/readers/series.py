"""Dated series from any table: periods down or across, long or wide."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from data_pipeline.arrays import Floats
from data_pipeline.errors import DataError
from data_pipeline.prose import quoted
from data_pipeline.readers.cells.files import Grid, frame_grid, read_grids
from data_pipeline.readers.cells.numbers import MARKS, decimal_marks, read_numbers
from data_pipeline.readers.cells.periods import FREQUENCIES, frequency
from data_pipeline.readers.join import join_series
from data_pipeline.readers.layouts.columns import RawSeries, split_series
from data_pipeline.readers.layouts.countries import pick_country
from data_pipeline.readers.layouts.layout import Layout, NoTableError
from data_pipeline.readers.layouts.locate import find_layout
from data_pipeline.readers.table import Column, SeriesTable

Data: TypeAlias = str | Path | pd.DataFrame


def read_series(data: Data, *, country: str | None = None) -> SeriesTable:
    """Read one file or DataFrame. `country`, a code or a name, picks one where it holds several."""
    tables = read_tables(data, country=country)
    if len(tables) == 1:
        return tables[0]
    found = {frequency(table.frame.index): table.origin for table in tables}
    if len(found) > 1:
        sheets = "; ".join(f"{origin} is {FREQUENCIES[code]}" for code, origin in found.items())
        raise DataError(f"{sheets}. Name the one to use after the file, as in FILE#SHEET.")
    return join_series(tables, next(iter(found)))


def read_tables(data: Data, *, country: str | None = None, period: str | None = None) -> list[SeriesTable]:
    """A table for each sheet that has dated values. `period` names the column of periods."""
    if not isinstance(data, str | Path | pd.DataFrame):
        raise DataError(f"Data must be a file's path or a DataFrame, not {type(data).__name__}.")
    tables, refusals = [], []
    for grid in [_memory_grid(data)] if isinstance(data, pd.DataFrame) else read_grids(data):
        try:
            tables.append(_table(grid, country, period))
        except NoTableError as error:
            refusals.append(error)
    if not tables:
        raise DataError(" ".join(map(str, refusals[:3])))
    return tables


def _memory_grid(frame: pd.DataFrame) -> Grid:
    if frame.empty:
        raise DataError("The DataFrame is empty. It needs periods, as its index or a column, and values.")
    return frame_grid(frame, "the DataFrame", "in memory")


def _table(grid: Grid, country: str | None, period: str | None) -> SeriesTable:
    layout, found_country = pick_country(find_layout(grid, period), country)
    raw = split_series(layout)
    mark = _decimal_mark(raw, grid, layout)
    values, columns = {}, {}
    for series in raw:
        label = f"{grid.label}, column '{series.name}',"
        try:
            values[series.name], fault = read_numbers(series.cells, series.periods, mark, label), ""
        except DataError as error:
            fault = str(error)
        percent = " %" * any(isinstance(cell, str) and cell.endswith("%") for cell in series.cells)
        columns[series.name] = Column(
            grid.label,
            frequency(series.periods),
            series.labels,
            series.remark + percent,
            layout.title,
            series.last_actual,
            fault,
        )
    if not any(np.isfinite(numbers).any() for numbers in values.values()):
        faults = [column.fault for column in columns.values() if column.fault]
        whose = f" for {found_country}" if found_country else ""
        raise NoTableError(
            faults[0] if faults else f"{grid.label} has no values{whose}. Is it the right file?"
        )
    frame = _frame(raw, values, layout.periods)
    notes = [_description(grid, layout, frame.index, mark, found_country), *layout.notes]
    if unread := [name for name, column in columns.items() if column.fault]:
        notes.append(f"{grid.label}: not readable as numbers: {quoted(unread, 5)}.")
    if projected := [column.last_actual for column in columns.values() if column.last_actual]:
        notes.append(
            f"{grid.label}: values after {min(projected)} include the publisher's estimates and projections."
        )
    dated_by = "" if layout.across else layout.header[layout.dated[0]]
    return SeriesTable(frame, tuple(notes), grid.label, columns, found_country, dated_by)


def _decimal_mark(raw: Sequence[RawSeries], grid: Grid, layout: Layout) -> str | None:
    """The mark that the file's numbers prove, or else the one that its format implies."""
    proofs = decimal_marks(cell for series in raw for cell in series.cells)
    if proofs:
        return next(iter(proofs)) if len(proofs) == 1 else None
    texts = [cell for series in raw for cell in series.cells if isinstance(cell, str)]
    plain_csv = grid.separator == "," and not any("," in text and text[-1].isdigit() for text in texts)
    return "." if plain_csv or "Subject Descriptor" in layout.header else None  # the IMF always writes points


def _frame(raw: Sequence[RawSeries], values: Mapping[str, Floats], periods: pd.PeriodIndex) -> pd.DataFrame:
    ordinals = np.unique(periods.asi8)
    block = np.full((len(ordinals), len(values)), np.nan)
    for place, series in enumerate(series for series in raw if series.name in values):
        block[np.searchsorted(ordinals, series.periods.asi8), place] = values[series.name]
    return pd.DataFrame(block, pd.PeriodIndex.from_ordinals(ordinals, freq=periods.freq), list(values))


def _description(grid: Grid, layout: Layout, periods: pd.PeriodIndex, mark: str | None, country: str) -> str:
    parts = [
        grid.form,
        f"decimal {MARKS[mark]}" if mark else "",
        f"{FREQUENCIES[frequency(periods)]} from {periods[0]} to {periods[-1]}",
        "periods across the top" if layout.across else "",
        f"rows for {country}" if country else "",
    ]
    return f"Read {grid.label}: {', '.join(part for part in parts if part)}."
