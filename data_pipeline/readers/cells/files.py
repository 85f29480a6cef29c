"""From a path to grids of cells. The format is told from the bytes, never from the file's name."""

import gzip
import io
import zipfile
import zlib
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
import pandas as pd

from data_pipeline.errors import DataError, suggest
from data_pipeline.readers.cells.places import ALWAYS_SMALL, check_spread, within
from data_pipeline.readers.cells.text import decode, split
from data_pipeline.readers.cells.workbooks import read_sheets

SIZE_LIMIT = 200_000_000  # bytes, unpacked
FORMATS = "CSV, TSV, xlsx, xls, ods, Stata and zipped CSV"
_TABLE_SUFFIXES = {".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods", ".dta"}
_TEXTUAL = (str, list, dict, set, np.ndarray)  # a DataFrame may hold anything
_ZIP, _GZIP, _XLS = b"PK", b"\x1f\x8b", b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class Grid:
    """One sheet. A cell is a trimmed text ("" if empty), a number or a date; rows are equally long."""

    label: str  # the file, and the sheet or member where there are several
    rows: list[list[Any]]
    form: str  # how it was stored, for the notes
    separator: str = ""  # of a text file
    part: str = ""  # the name of the sheet or zip member
    decimal_mark: str | None = None  # where its publisher always uses the same


def read_grids(path: str | Path, sheet: str | int = "", cells: str = "") -> list[Grid]:
    """Every sheet of a workbook, every table in a zip, or the one grid of any other file.

    `sheet` picks one by its name, as "book.xlsx#Annual" does, or by its number from 1. `cells` is a range.
    """
    path = Path(path).expanduser()
    if "#" in path.name and not path.exists():
        name, sheet = path.name.rsplit("#", 1)
        path = path.parent / name
    grids = _grids(read_bytes(path), path.name)
    if sheet != "":
        grids = [_sheet(grids, sheet, path.name)]
    if cells:
        grids = [replace(grid, rows=_even(within(grid.rows, cells))) for grid in grids]
    if not any(grid.rows for grid in grids):
        where = f" in {cells}" if cells else ""
        raise DataError(f"{path.name} holds no data{where}. The formats that can be read are {FORMATS}.")
    return [grid for grid in grids if grid.rows]


def _sheet(grids: list[Grid], sheet: str | int, label: str) -> Grid:
    if isinstance(sheet, int) and 1 <= sheet <= len(grids):
        return grids[sheet - 1]
    for grid in grids:
        if grid.part.casefold() == str(sheet).casefold():
            return grid
    names = [grid.part for grid in grids if grid.part]
    raise DataError(f"{label} has no sheet '{sheet}'. {suggest(str(sheet), names)}")


def frame_grid(frame: pd.DataFrame, label: str, form: str) -> Grid:
    """A table in memory as a grid: its column names first, and its index unless that only counts rows."""
    header = [" ".join(map(str, name)) if isinstance(name, tuple) else name for name in frame.columns]
    cells = frame.to_numpy(dtype=object, copy=True)
    cells[pd.isna(cells)] = ""
    rows = [header, *cells.tolist()]
    if not frame.index.equals(pd.RangeIndex(len(frame))):
        entries = [tuple(frame.index.names), *frame.index]
        entries = [entry if isinstance(entry, tuple) else (entry,) for entry in entries]
        rows = [
            ["" if pd.isna(key) else key for key in entry] + row
            for entry, row in zip(entries, rows, strict=True)
        ]
    return _grid(label, rows, form)


def read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise DataError(f"{path} is a folder. Name the data files in it one by one.")
        _check_size(path.stat().st_size, path.name)
        with path.open("rb") as file:
            content = file.read(SIZE_LIMIT + 1)  # a pipe has no size to check beforehand
    except FileNotFoundError:
        near = [other.name for other in path.parent.glob("*") if other.suffix.lower() in _TABLE_SUFFIXES]
        hint = suggest(path.name, sorted(near)) if near else "Check the path."
        raise DataError(f"There is no file {path}. {hint}") from None
    except OSError as error:
        raise DataError(
            f"{path} cannot be opened ({error.strerror}). Check the path and its permissions."
        ) from None
    _check_size(len(content), path.name)
    if content.startswith(b"version https://git-lfs"):
        raise DataError(f"{path.name} is only a Git LFS pointer to the data. Fetch them with `git lfs pull`.")
    return content


def _check_size(size: int, label: str) -> None:
    if size > SIZE_LIMIT:
        raise DataError(
            f"{label} is above the limit of {SIZE_LIMIT // 1_000_000} MB unpacked. "
            "Download or save only the countries and series that you need."
        )


def _grids(content: bytes, label: str, packed: bool = False) -> list[Grid]:
    if content.startswith(_XLS):
        return _workbook(content, label)
    if content.startswith((_ZIP + b"\x03\x04", _ZIP + b"\x05\x06", _GZIP)):
        try:
            return _unpack(content, label, packed)
        except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError) as error:
            raise DataError(f"{label} cannot be unpacked ({error}). Download or save it again.") from None
    if content.startswith(b"<stata_dta>") or _is_old_stata(content):
        return [_stata(content, label)]
    text, encoding = decode(content, label)
    rows, separator = split(text, label)
    return [_grid(label, rows, f"{encoding} text", separator)]


def _unpack(content: bytes, label: str, packed: bool) -> list[Grid]:
    if content.startswith(_GZIP):
        _check_not_nested(packed, label)
        with gzip.open(io.BytesIO(content)) as file:
            unpacked = file.read(SIZE_LIMIT + 1)
        _check_size(len(unpacked), label)
        return _grids(unpacked, label, packed=True)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        _check_size(sum(member.file_size for member in archive.infolist()), label)
        if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
            return _workbook(content, label)
        _check_not_nested(packed, label)
        paths = {member: PurePosixPath(member) for member in archive.namelist()}
        # pandas saves data.zip with one member, called data.
        names = {member: path.name for member, path in paths.items() if _is_table(path, len(paths) == 1)}
        return [
            replace(grid, part=grid.part or name)
            for member, name in names.items()
            for grid in _grids(archive.read(member), label if len(names) == 1 else f"{label}#{name}", True)
        ]


def _check_not_nested(packed: bool, label: str) -> None:
    if packed:
        raise DataError(f"{label} is an archive inside an archive. Unpack it first.")


def _is_table(member: PurePosixPath, alone: bool) -> bool:
    # The World Bank packs descriptions beside the data, and macOS packs hidden copies.
    described = "metadata" in member.name.lower() or member.name.startswith(".")
    return (member.suffix.lower() in _TABLE_SUFFIXES or (alone and not member.suffix)) and not described


def _workbook(content: bytes, label: str) -> list[Grid]:
    sheets = read_sheets(content, label)
    return [
        replace(_grid(label if len(sheets) == 1 else f"{label}#{name}", rows, "workbook"), part=name)
        for name, rows in sheets.items()
    ]


def _is_old_stata(content: bytes) -> bool:
    """Before Stata 13 a file began with its release, its byte order and a one."""
    return len(content) > 3 and 102 <= content[0] <= 115 and content[1] <= 2 and content[2] == 1


def _stata(content: bytes, label: str) -> Grid:
    try:
        frame = pd.read_stata(io.BytesIO(content))
    except Exception as error:  # pandas raises whatever its parser trips over
        raise DataError(
            f"{label} cannot be read as a Stata file ({error}). Download or save it again."
        ) from None
    return frame_grid(frame, label, "Stata file")


def _grid(label: str, rows: list[list[Any]], form: str, separator: str = "") -> Grid:
    trimmed = [[str(cell).strip() if isinstance(cell, _TEXTUAL) else cell for cell in row] for row in rows]
    if len(rows) * max(map(len, rows), default=0) > max(ALWAYS_SMALL, 2 * sum(map(len, rows))):
        filled = [(n, place) for n, row in enumerate(trimmed) for place, cell in enumerate(row) if cell != ""]
        check_spread(filled, label)
    return Grid(label, _even(trimmed), form, separator)


def _even(rows: list[list[Any]]) -> list[list[Any]]:
    """Rows of one length, as far as any cell is filled."""
    lengths = [next((n for n in range(len(row), 0, -1) if row[n - 1] != ""), 0) for row in rows]
    width = max(lengths, default=0)
    height = max((n + 1 for n, length in enumerate(lengths) if length), default=0)
    return [row[:width] + [""] * (width - len(row)) for row in rows[:height]]
