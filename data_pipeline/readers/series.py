"""Dated series from any table: periods down or across, long or wide."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from data_pipeline.arrays import Floats
from data_pipeline.errors import DataError
from data_pipeline.prose import quoted
from data_pipeline.readers.cells.files import Grid, frame_grid, read_grids
from data_pipeline.readers.cells.numbers import (
    MARKS,
    are_formatted,
    are_percentages,
    decimal_marks,
    is_number,
    read_numbers,
)
from data_pipeline.readers.cells.periods import FREQUENCIES, PER_YEAR, frequency
from data_pipeline.readers.join import join_series
from data_pipeline.readers.layouts.columns import RawSeries, split_series
from data_pipeline.readers.layouts.countries import pick_country
from data_pipeline.readers.layouts.keys import unpacked
from data_pipeline.readers.layouts.layout import Layout, NoTableError
from data_pipeline.readers.layouts.locate import find_layout
from data_pipeline.readers.table import Column, SeriesTable

Data: TypeAlias = str | Path | pd.DataFrame

_FEWEST_NUMBERS = 10  # a sheet with fewer holds notes, not data
_CODE_IN_BRACKETS = re.compile(r"(.+?)\s*[(\[](\w+(?:\.\w+)+)[)\]]")  # "GDP (MNA.Q.Y.I9)"


def read_series(data: Data, *, country: str | None = None) -> SeriesTable:
    """Read one file or DataFrame, at its highest frequency. `country`, a code or a name, picks one."""
    tables = read_tables(data, country=country)
    if len(tables) == 1:
        return tables[0]
    found = {code: origin for origin, code in highest_frequencies(tables).items()}
    if len(found) > 1:
        sheets = "; ".join(f"{origin} is {FREQUENCIES[code]}" for code, origin in found.items())
        raise DataError(f"{sheets}. Name the one to use after the file, as in FILE#SHEET.")
    return join_series(tables, next(iter(found)))


def highest_frequencies(tables: Sequence[SeriesTable]) -> dict[str, str]:
    """For each file or sheet, its key in FREQUENCIES."""
    rising = sorted(tables, key=lambda table: PER_YEAR[frequency(table.frame.index)])
    return {table.origin: frequency(table.frame.index) for table in rising}


def read_tables(
    data: Data,
    *,
    country: str | None = None,
    period: str | None = None,
    sheet: str | int = "",
    cells: str = "",
    every_country: bool = False,
) -> list[SeriesTable]:
    """A table for each frequency in each sheet that has dated values.

    `period` names the column of periods. With `every_country`, the country is a part of each series' name.
    """
    tables, refusals, passed_over = [], [], []
    for grid in grids_of(data, sheet, cells):
        try:
            grid = unpacked(grid)
            layout = find_layout(grid, period)
            tables += _tables(grid, *((layout, "") if every_country else pick_country(layout, country)))
        except NoTableError as error:
            refusals.append(error)
            if sum(is_number(cell) for row in grid.rows for cell in row) >= _FEWEST_NUMBERS:
                passed_over.append(f"Not read: {error}")
    if not tables:
        raise type(refusals[0])(" ".join(map(str, refusals[:3])))
    return [replace(table, notes=(*table.notes, *passed_over)) for table in tables]


def grids_of(data: Data, sheet: str | int = "", cells: str = "") -> list[Grid]:
    if isinstance(data, str | Path):
        return read_grids(data, sheet, cells)
    if not isinstance(data, pd.DataFrame):
        raise DataError(f"Data must be a file's path or a DataFrame, not {type(data).__name__}.")
    if data.empty:
        raise DataError("The DataFrame is empty. It needs periods, as its index or a column, and values.")
    return [frame_grid(data, "the DataFrame", "in memory")]


def decimal_mark(cells: Sequence[object], grid: Grid) -> str | None:
    """The mark that the file's numbers prove, or else the one that its format implies."""
    if proofs := decimal_marks(cells):
        return next(iter(proofs)) if len(proofs) == 1 else None
    texts = [cell for cell in cells if isinstance(cell, str)]
    plain_csv = grid.separator == "," and not any("," in text and text[-1].isdigit() for text in texts)
    return "." if plain_csv else grid.decimal_mark


def _tables(grid: Grid, layout: Layout, country: str) -> list[SeriesTable]:
    raw = split_series(layout)
    mark = decimal_mark([cell for series in raw for cell in series.cells], grid)
    if not mark and "Subject Descriptor" in layout.header:
        mark = "."  # the IMF always writes points
    values: dict[str, dict[str, pd.Series]] = {}  # by frequency and name, as are the columns
    columns: dict[str, dict[str, Column]] = {}
    taken = {(series.periods[0].code, series.name) for series in raw}
    for series in raw:
        code, fault = series.periods[0].code, series.fault
        try:
            numbers = read_numbers(
                series.cells, series.periods, mark, f"{grid.label}, column '{series.name}',"
            )
        except DataError as error:
            fault = str(error)
        if not fault:
            dated = _dated(series, numbers)
            if (sparse := _at_own_frequency(dated)) and (sparse[0], series.name) not in taken:
                code, dated = sparse
            values.setdefault(code, {})[series.name] = dated
        columns.setdefault(code, {})[series.name] = _column(series, code, fault, layout)
    frames = {code: pd.concat(named, axis=1, sort=True) for code, named in values.items()}
    every = [column for named in columns.values() for column in named.values()]
    if not any(frame.notna().any(axis=None) for frame in frames.values()):
        faults = [column.fault for column in every if column.fault]
        whose = f" for {country}" if country else ""
        raise NoTableError(
            faults[0] if faults else f"{grid.label} has no values{whose}. Is it the right file?"
        )
    notes = [_description(grid, layout, frames, mark, country), *layout.notes]
    if unread := [name for named in columns.values() for name, column in named.items() if column.fault]:
        notes.append(f"{grid.label}: not readable as numbers: {quoted(unread, 5)}.")
    if projected := [column.last_actual for column in every if column.last_actual]:
        notes.append(
            f"{grid.label}: values after {min(projected)} include the publisher's estimates and projections."
        )
    dated_by = "" if layout.across else layout.header[layout.dated[0]]
    for code in columns.keys() - frames.keys():  # none of these can be read: any table can say why
        columns[next(iter(frames))] = columns[code] | columns[next(iter(frames))]
    return [
        SeriesTable(frame, tuple(notes), grid.label, columns[code], country, dated_by)
        for code, frame in frames.items()
    ]


def _dated(series: RawSeries, numbers: Floats) -> pd.Series:
    ordinals = [period.ordinal for period in series.periods]
    return pd.Series(
        numbers, pd.PeriodIndex.from_ordinals(ordinals, freq=series.periods[0].code)
    ).sort_index()


def _at_own_frequency(series: pd.Series) -> tuple[str, pd.Series] | None:
    """A series that is filled in only once a year or quarter, such as population, at that frequency."""
    own = frequency(series.index)
    if own in ("Q", "M") and 3 <= series.count() < len(series):
        known = series.dropna()
        for code in ("Y", "Q"):
            step = PER_YEAR[own] // PER_YEAR[code]
            if step > 1 and not (np.diff(known.index.asi8) % step).any():
                return code, known.set_axis(known.index.asfreq(code))
    return None


def _column(series: RawSeries, code: str, fault: str, layout: Layout) -> Column:
    country = [str(layout.rows[0][place]) for place in layout.countries]
    bracketed = _CODE_IN_BRACKETS.fullmatch(series.name)
    return Column(
        origin=layout.label,
        frequency=code,
        labels=series.labels,
        codes=(*series.codes, *series.remarks, *country, *(bracketed.groups() if bracketed else ())),
        remark=" ".join(series.remarks),
        title=layout.title,
        percent=are_percentages(series.cells),
        formatted=are_formatted(series.cells),
        last_actual=series.last_actual,
        fault=fault,
    )


def _description(
    grid: Grid, layout: Layout, frames: dict[str, pd.DataFrame], mark: str | None, country: str
) -> str:
    parts = [
        grid.form,
        f"decimal {MARKS[mark]}" if mark else "",
        *(
            f"{FREQUENCIES[code]} from {frame.index[0]} to {frame.index[-1]}"
            for code, frame in frames.items()
        ),
        "periods across the top" if layout.across else "",
        f"rows for {country}" if country else "",
    ]
    return f"Read {grid.label}: {', '.join(part for part in parts if part)}."
