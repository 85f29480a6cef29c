"""Files that the user downloaded, each recognised by its columns and never by its name."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from data_pipeline.cautions import Caution
from data_pipeline.errors import DataError
from data_pipeline.readers.cells.frames import read_frames
from data_pipeline.readers.series import read_series
from data_pipeline.sources.datasets import (
    ACCOUNTS_COLUMNS,
    FRED_PUBLISHERS,
    PWT_COLUMNS,
    WDI_COLUMNS,
    Dataset,
)
from data_pipeline.sources.updating import validate

_KNOWN = (
    "the Penn World Table's main or national accounts file, World Bank indicators, "
    f"or FRED's {', '.join(FRED_PUBLISHERS)}"
)
_DATE_HEADERS = ("observation_date", "date")
_HEADERS = (*FRED_PUBLISHERS, *WDI_COLUMNS, *PWT_COLUMNS, *ACCOUNTS_COLUMNS, *_DATE_HEADERS)
_SPELLINGS = {name.lower().replace("_", " "): name for name in _HEADERS} | {
    "isocode": "countrycode",
    "country code": "countrycode",
    "series code": "indicator code",
    "time": "year",
}


@dataclass(frozen=True)
class _Find:
    """A table, or one World Bank indicator, and the file that holds it."""

    content: Dataset | pd.Series
    file: str

    @property
    def last(self) -> str:
        if isinstance(self.content, Dataset):
            return self.content.span[1]
        return str(self.content.dropna().index.get_level_values("year").max())

    @property
    def values(self) -> pd.DataFrame | pd.Series:
        return self.content.frame if isinstance(self.content, Dataset) else self.content.dropna()


@dataclass
class Imported:
    arrivals: dict[Dataset, str] = field(default_factory=dict)  # each with its origin
    warnings: list[Caution] = field(default_factory=list)


def import_files(paths: Sequence[Path]) -> Imported:
    """Read and validate these files, and those directly inside these folders.

    A folder may hold anything else besides. A file that was named must be from a known publisher.
    """
    imported = Imported()
    best: dict[str, _Find] = {}
    named = _files(paths)
    for path, strict in named.items():
        for find in _read(path, strict, imported.warnings):
            name = str(find.content.name)
            best[name] = _later(best[name], find, imported.warnings) if name in best else find
    imported.arrivals = {f.content: f.file for f in best.values() if isinstance(f.content, Dataset)}
    indicators = [find for find in best.values() if not isinstance(find.content, Dataset)]
    if indicators:
        files = list(dict.fromkeys(find.file for find in indicators))
        if missing := validate.missing_indicators(list(best)):
            problem = (
                f"The World Bank data in {', '.join(files)} lack {missing}. "
                "Give the files for all of the indicators in one command."
            )
            if any(strict and path.name in files for path, strict in named.items()):
                raise DataError(problem)
            imported.warnings.append(_skipped(problem))
        else:
            imported.arrivals[validate.world_bank([find.content for find in indicators])] = ", ".join(files)
    if not imported.arrivals:
        raise DataError(" ".join([f"Found nothing to import: expected {_KNOWN}.", *imported.warnings[:3]]))
    return imported


def recognise(table: pd.DataFrame, label: str) -> list[Dataset | pd.Series]:
    """The validated tables and World Bank indicators that `table` holds."""
    table = _respelt(table)
    if {"countrycode", "year", "rgdpna"} <= set(table):
        return [validate.penn_table(table, label)]
    if {"countrycode", "year", "v_gdp", "q_gdp"} <= set(table):
        return [validate.national_accounts(table, label)]
    if {"countrycode", "indicator code"} <= set(table):
        table = _indicators_across(table, label)
    if {"countrycode", "year"} <= set(table) and set(WDI_COLUMNS) & set(table):
        return [series for _, series in validate.indicator_table(table, label).items()]
    date = next((header for header in _DATE_HEADERS if header in table), None)
    return [_fred(table[[date, name]], label) for name in FRED_PUBLISHERS if date and name in table]


def _files(paths: Sequence[Path]) -> dict[Path, bool]:
    """Each file once, and whether the user named it."""
    files: dict[Path, bool] = {}
    for path in (path.expanduser() for path in paths):
        if path.is_dir():
            inside = [file for file in sorted(path.glob("*")) if file.is_file() and file.name[0] != "."]
            files = dict.fromkeys(inside, False) | files
        else:
            files[path] = True
    return files


def _read(path: Path, strict: bool, warnings: list[Caution]) -> list[_Find]:
    try:
        tables = read_frames(path)
    except DataError as error:
        if strict:
            raise
        warnings.append(_skipped(str(error)))
        return []
    finds = [_Find(content, path.name) for table in tables for content in recognise(table, path.name)]
    if finds:
        return finds
    if any(_is_other_download(_respelt(table)) for table in tables):
        warnings.append(_skipped(f"{path.name} has none of the series that dsgefit stores."))
    elif strict:
        raise DataError(
            f"{path.name} is not {_KNOWN}: its columns begin {', '.join(tables[0].columns[:5])}. "
            "To use your own series, give the file to `dsgefit calibrate --data`."
        )
    else:
        warnings.append(_skipped(f"{path.name} is not a table that dsgefit knows."))
    return []


def _skipped(reason: str) -> Caution:
    return Caution("file-skipped", f"Skipped: {reason}")


def _is_other_download(table: pd.DataFrame) -> bool:
    """Another series from FRED or the World Bank, which a pattern such as fred_*.csv easily sweeps up."""
    return "indicator code" in table or (len(table.columns) == 2 and table.columns[0] in _DATE_HEADERS)


def _later(first: _Find, second: _Find, warnings: list[Caution]) -> _Find:
    """Of two files with the same series, the one that ends later."""
    name = first.content.name
    if first.last == second.last:
        if first.values.equals(second.values):
            return first
        raise DataError(f"{first.file} and {second.file} hold different values of {name}. Give only one.")
    older, newer = sorted((first, second), key=lambda find: find.last)
    warnings.append(_skipped(f"{name} in {older.file}, which ends before that in {newer.file}."))
    return newer


def _respelt(table: pd.DataFrame) -> pd.DataFrame:
    def respell(header: str) -> str:
        # DataBank writes "2000 [YR2000]" and "Population, total [SP.POP.TOTL]".
        plain = re.sub(r".*\[(?:yr)?([^\]]+)\]$", r"\1", header.lower().replace("_", " "))
        return _SPELLINGS.get(plain, plain)

    table = table.rename(columns=respell)
    return table.loc[:, ~table.columns.duplicated()]


def _indicators_across(table: pd.DataFrame, label: str) -> pd.DataFrame:
    """From the World Bank's row for each indicator and column for each year, to the reverse."""
    keys = ["countrycode", "indicator code"]
    rows = table[table["indicator code"].isin(WDI_COLUMNS)]
    if (twice := rows.duplicated(keys)).any():
        raise DataError(f"{label} has two rows for {' '.join(rows.loc[twice, keys].iloc[0])}. Keep one.")
    years = [header for header in table if re.fullmatch(r"\d{4}", header)]
    long = rows.melt(id_vars=keys, value_vars=years, var_name="year", value_name="value")
    return long.pivot(index=["countrycode", "year"], columns="indicator code", values="value").reset_index()


def _fred(table: pd.DataFrame, label: str) -> Dataset:
    name = table.columns[1]
    # A graph of several series has empty cells wherever one of them is less frequent.
    observed = table.dropna().set_axis(["date", name], axis=1).reset_index(drop=True)
    if observed.empty:
        raise DataError(f"{label} has no dated values of {name}. Download it again.")
    try:
        series = read_series(observed).frame[name]
    except DataError as error:
        raise DataError(re.sub("[Tt]he DataFrame", lambda _: label, str(error))) from None
    return validate.fred_series(series.to_timestamp(), label)
