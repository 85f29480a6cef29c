"""The files, DataFrames and embedded series that a job names, as tables."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from data_pipeline.arrays import Floats
from data_pipeline.errors import DataError, SettingsError
from data_pipeline.readers.layouts.layout import NoPeriodsError
from data_pipeline.readers.observations import is_matlab, read_matlab, read_rows, with_suffix
from data_pipeline.readers.series import Data, read_tables
from data_pipeline.readers.table import Column, SeriesTable
from data_pipeline.sources.united_states import UsQuarterly, us_quarterly
from dsgefit.jobfile.table import Table
from dsgefit.options.checks import as_list

US_QUARTERLY = "us_quarterly"


class JobFiles(NamedTuple):
    tables: list[SeriesTable]  # all with dates, or all without
    embedded: UsQuarterly | None
    source: str

    @property
    def dated(self) -> bool:
        return isinstance(self.tables[0].frame.index, pd.PeriodIndex)


def read_files(job: Table, names: Sequence[str], every_country: bool = False) -> JobFiles:
    """`names` are the columns that the job asks for."""
    items = as_list(job.content["data"])
    if not items or not all(isinstance(item, str | pd.DataFrame) for item in items):
        raise job.wrong("data", f'the path of a file, "{US_QUARTERLY}", or a list of them')
    embedded, tables, sources = None, [], []
    for item in items:
        if isinstance(item, str) and item == US_QUARTERLY:
            embedded = us_quarterly(job.text("source") or None)
            columns = {name: Column(US_QUARTERLY, "Q") for name in embedded.frame}
            tables.append(SeriesTable(embedded.frame, (), US_QUARTERLY, columns))
            sources.append(embedded.source)
        else:
            own = _read(with_suffix(item) if isinstance(item, str) else item, job, names, every_country)
            tables += own
            sources.append(", ".join(dict.fromkeys(table.origin for table in own)))
    if "source" in job and not embedded:
        raise SettingsError(f"source chooses a vintage of {US_QUARTERLY}, which this job does not use.")
    undated = [table.origin for table in tables if not isinstance(table.frame.index, pd.PeriodIndex)]
    if 0 < len(undated) < len(tables):
        raise DataError(f"{undated[0]} has no dates, so it cannot be joined to data that have. Add dates.")
    return JobFiles(_chosen_rows(job, tables), embedded, "; ".join(sources))


def _read(data: Data, job: Table, names: Sequence[str], every_country: bool) -> list[SeriesTable]:
    if is_matlab(data):
        return [read_matlab(Path(data).expanduser(), lambda path: _run_script(path, names))]
    sheet: Any = job.content.get("sheet", "")
    if not isinstance(sheet, str | int):
        raise job.wrong("sheet", "a sheet's name, or its number from 1")
    cells = job.text("cells")
    if job.flag("method_of_moments"):
        return [read_rows(data, sheet, cells, as_stored=True)]
    try:
        country = job.text("country") or None
        return read_tables(data, country=country, sheet=sheet, cells=cells, every_country=every_country)
    except NoPeriodsError as without_periods:
        try:
            return [read_rows(data, sheet, cells)]
        except DataError as error:
            raise DataError(f"{without_periods} {error}") from None


def _run_script(path: Path, names: Sequence[str]) -> dict[str, Floats]:
    from estimation.language.matlab.data import read_script

    return read_script(path, tuple(names))


def _chosen_rows(job: Table, tables: list[SeriesTable]) -> list[SeriesTable]:
    """Dynare's first_obs and nobs, which count the rows of data from 1."""
    if "first_obs" not in job and "nobs" not in job:
        return tables
    if "start" in job or "end" in job:
        raise SettingsError("Choose the sample with first_obs and nobs, or with start and end, not both.")
    if any(not table.frame.index.equals(tables[0].frame.index) for table in tables):
        raise SettingsError("first_obs and nobs count the rows of one table. Use start and end instead.")
    length, first = len(tables[0].frame), job.count("first_obs", 1)
    last = first - 1 + job.count("nobs", max(length - first + 1, 0))
    if not 1 <= first <= last <= length:
        raise DataError(
            f"first_obs and nobs ask for rows {first} to {last}, but {tables[0].origin} has rows 1 to "
            f"{length}."
        )
    return [replace(table, frame=table.frame.iloc[first - 1 : last]) for table in tables]
