"""Series without dates, as Dynare takes them: a column or vector for each variable, oldest first."""

import io
from collections import Counter
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from data_pipeline.arrays import Floats
from data_pipeline.errors import DataError
from data_pipeline.prose import counted
from data_pipeline.readers.cells.files import Grid, read_bytes
from data_pipeline.readers.cells.numbers import (
    Percent,
    are_formatted,
    are_percentages,
    is_missing,
    is_number,
    read_numbers,
)
from data_pipeline.readers.cells.words import as_text, plain
from data_pipeline.readers.layouts.layout import COMMENT, TIME_WORDS
from data_pipeline.readers.series import Data, decimal_mark, grids_of
from data_pipeline.readers.table import Column, SeriesTable

SUFFIXES = (".m", ".mat", ".csv", ".xlsx", ".xls")


def with_suffix(path: str) -> str:
    """Dynare lets a data file be named without its extension."""
    try:
        found = [] if Path(path).is_file() else [end for end in SUFFIXES if Path(path + end).is_file()]
    except (OSError, ValueError):  # reading it will say what is wrong with the path
        return path
    if len(found) > 1:
        raise DataError(f"{path} may mean {' or '.join(Path(path).name + end for end in found)}. Name one.")
    return path + found[0] if found else path


def is_matlab(data: Data) -> bool:
    return not isinstance(data, pd.DataFrame) and Path(data).suffix.lower() in (".m", ".mat")


def read_matlab(path: Path, run_script: Callable[[Path], Mapping[str, Floats]]) -> SeriesTable:
    """The vectors that a .mat file holds, or that `run_script` finds in a .m file."""
    variables = run_script(path) if path.suffix.lower() == ".m" else _load_mat(path)
    vectors = {name: np.squeeze(value) for name, value in variables.items() if np.size(value) > 1}
    lengths = Counter(len(vector) for vector in vectors.values() if vector.ndim == 1)
    if not lengths:
        raise DataError(f"{path.name} holds no vector of numbers. Give each series a vector with its name.")
    length = max(lengths, key=lambda each: (lengths[each] * each, each))
    faults = {
        name: f"{name} in {path.name} has {' by '.join(map(str, vector.shape))} values, where the other "
        f"series have {length}. Make them vectors of one length."
        for name, vector in vectors.items()
        if vector.shape != (length,)
    }
    values = {name: vector.astype(float) for name, vector in vectors.items() if name not in faults}
    columns = {name: Column(path.name, "", fault=faults.get(name, "")) for name in vectors}
    return _table(values, columns, length, path.name, "MATLAB file")


def read_rows(data: Data, sheet: str | int = "", cells: str = "", as_stored: bool = False) -> SeriesTable:
    """The rows of a table in their order, under the first row that names every column of numbers.

    `as_stored` reads as Dynare does: any dates are passed over, and a cell that shows 5% is 0.05.
    """
    grids = grids_of(data, sheet, cells)
    if len(grids) > 1 and not as_stored:
        raise DataError(f"{grids[0].label} is one of several sheets without dates. Choose one with sheet.")
    grid = grids[0]
    header, rows, numbers = _split(grid)
    if not as_stored:
        _check_undated(header, rows, grid.label)
    mark = decimal_mark([cell for row in rows for cell in row], grid)
    values, columns = {}, {}
    for place, name in enumerate(header):
        column = [row[place] for row in rows]
        if as_stored:
            column = [float(cell) if isinstance(cell, Percent) else cell for cell in column]
        fault = f"{grid.label} has two columns named '{name}'. Rename one." if header.count(name) > 1 else ""
        if name and not fault:
            try:
                values[name] = read_numbers(column, numbers, mark, f"{grid.label}, column '{name}',")
            except DataError as error:
                fault = str(error)
        if name:
            columns[name] = Column(
                grid.label, "", percent=are_percentages(column), formatted=are_formatted(column), fault=fault
            )
    return _table(values, columns, len(rows), grid.label, grid.form)


def side_by_side(tables: list[SeriesTable]) -> SeriesTable:
    """Tables without dates as one. Nothing but equal lengths can show that their rows belong together."""
    origin = ", ".join(table.origin for table in tables)
    names = Counter(name for table in tables for name in table.columns)
    if len({len(table.frame) for table in tables}) > 1 or max(names.values()) > 1:
        raise DataError(f"{origin} have no dates, so they need equally many rows, and different names.")
    columns = {name: column for table in tables for name, column in table.columns.items()}
    notes = tuple(note for table in tables for note in table.notes)
    return SeriesTable(pd.concat([table.frame for table in tables], axis=1), notes, origin, columns)


def _split(grid: Grid) -> tuple[list[str], list[list[Any]], list[str]]:
    """The header, the rows of values, and what messages call each of them."""
    filled = [n for n, row in enumerate(grid.rows) if any(map(is_number, row))]
    # A title may hold a number, but the values start under a row that names them all.
    for first in filled[:20]:
        above = [row for row in grid.rows[:first] if any(cell != "" for cell in row)]
        used = [place for place, cell in enumerate(grid.rows[first]) if is_number(cell)]
        for header in above:
            named = [place for place in used if header[place] != "" and not is_number(header[place])]
            if named and set(used) - set(named) <= {0}:  # the first column may count the rows
                kept = _rows_of_values(grid, first, filled[-1])
                rows = [grid.rows[n] for n in kept]
                return [as_text(cell) for cell in header], rows, [f"row {n + 1}" for n in kept]
    raise DataError(f"{grid.label} has no header above its values. Add a row that names each column.")


def _rows_of_values(grid: Grid, first: int, last: int) -> range:
    """The rows around those with numbers, `first` to `last`. Each counts, since samples are cut by row."""
    filled = [n for n in range(first, last + 1) if any(cell != "" for cell in grid.rows[n])]
    step = 2 if len(filled) > 1 and filled == list(range(first, last + 1, 2)) else 1  # double-spaced
    while first > step and _is_all_nan(grid.rows[first - step]):  # as the first growth rates are
        first -= step
    return range(first, last + 1, step)


def _is_all_nan(row: list[Any]) -> bool:
    return {plain(str(cell)) for cell in row} - {""} in ({"nan"}, {"na"}, {"n per a"})


def _check_undated(header: list[str], rows: list[list[Any]], label: str) -> None:
    """Dates that cannot be read may run backwards or skip, and text may tell several series apart."""
    for place, name in enumerate(header):
        cells = [row[place] for row in rows if not is_missing(row[place])]
        texts = sum(not is_number(cell) for cell in cells)
        is_text = 2 * texts > len(rows) and not COMMENT.search(plain(name))
        if is_text or plain(name) in TIME_WORDS or (not name and cells):
            counts = [as_text(cell) for cell in cells]
            start = int(counts[0]) if counts and counts[0].isdecimal() else 0
            if counts != [str(start + n) for n in range(len(rows))]:
                raise DataError(
                    f"To take the rows in their order instead, delete column {place + 1} ('{name}') of "
                    f"{label}."
                )


def _load_mat(path: Path) -> dict[str, Floats]:
    from scipy.io import loadmat

    content = read_bytes(path)
    try:
        stored = loadmat(io.BytesIO(content))
    except Exception as error:  # SciPy raises whatever its parser trips over
        raise DataError(
            f"{path.name} cannot be read as a MATLAB file ({error}). Save it again with save -v7."
        ) from None
    return {name: value for name, value in stored.items() if np.asarray(value).dtype.kind in "fiu"}


def _table(
    values: Mapping[str, Floats], columns: Mapping[str, Column], length: int, origin: str, form: str
) -> SeriesTable:
    note = f"Read {origin}: {form}, {counted(length, 'row')} taken in their order, oldest first."
    return SeriesTable(pd.DataFrame(values, pd.RangeIndex(1, length + 1)), (note,), origin, columns)
