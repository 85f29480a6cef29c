"""A job's data: files and the embedded US series, made into observables over one unbroken sample."""

import re
from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from data_pipeline.errors import DataError, SettingsError
from data_pipeline.prose import listed
from data_pipeline.readers.cells.periods import FREQUENCIES, frequency
from data_pipeline.readers.join import PER_YEAR, join_series
from data_pipeline.readers.series import read_series
from data_pipeline.readers.table import Column, SeriesTable
from data_pipeline.sources.united_states import UsQuarterly, us_quarterly
from dsgefit.jobfile.observables import Observable
from dsgefit.jobfile.table import Table, as_list

US_QUARTERLY = "us_quarterly"
CODES = {"annual": "Y", "quarterly": "Q"}


class JobData(NamedTuple):
    frame: pd.DataFrame  # a column for each observable, transformed but not filtered
    table: SeriesTable  # what it was made from
    embedded: UsQuarterly | None
    source: str


def load_data(job: Table, observables: Sequence[Observable]) -> JobData:
    items = as_list(job.content["data"])
    if not items or not all(isinstance(item, str | pd.DataFrame) for item in items):
        raise job.wrong("data", f'the path of a file, "{US_QUARTERLY}", or a list of them')
    is_us = [isinstance(item, str) and item == US_QUARTERLY for item in items]
    if "source" in job and not any(is_us):
        raise SettingsError(f"source chooses a vintage of {US_QUARTERLY}, which this job does not use.")
    embedded = us_quarterly(job.text("source") or None) if any(is_us) else None
    tables = [
        _us_table(embedded) if embedded and us else read_series(item, country=job.text("country") or None)
        for item, us in zip(items, is_us, strict=True)
    ]
    table = join_series(tables, _frequency(job, tables))
    whole = pd.DataFrame({item.name: _transformed(item, table) for item in observables})
    frame = whole.loc[slice(*_span(job, whole))]
    for item in observables:
        _check_complete(item, frame[item.name], table)
    sources = [embedded.source if embedded and us else t.origin for t, us in zip(tables, is_us, strict=True)]
    return JobData(frame, table, embedded, "; ".join(sources))


def _us_table(embedded: UsQuarterly) -> SeriesTable:
    columns = {name: Column(US_QUARTERLY, "Q") for name in embedded.frame}
    return SeriesTable(embedded.frame, (), US_QUARTERLY, columns)


def _frequency(job: Table, tables: Sequence[SeriesTable]) -> str:
    if "frequency" in job:
        return CODES[job.choice("frequency", CODES)]
    coarsest = min((frequency(table.frame.index) for table in tables), key=PER_YEAR.__getitem__)
    if coarsest not in CODES.values():
        raise DataError(
            f'The data are {FREQUENCIES[coarsest]}. Write frequency = "quarterly" or "annual", whichever is '
            "the model's period, and they are averaged to it."
        )
    return coarsest


def _transformed(item: Observable, table: SeriesTable) -> pd.Series:
    """NaN where a value is missing, or cannot be transformed."""
    series = table.frame[table.find(item.column)]
    if item.divide_by:
        series = series / table.frame[table.find(item.divide_by)]
    # A value that has no log is an error inside the sample, not a reason to shorten it: it stays as inf.
    if item.transform != "level":
        series = np.log(series.mask(series <= 0, np.inf))
    if item.transform == "growth":
        series = series.diff().mask(np.isinf(series) & np.isinf(series.shift()), np.inf)
    return item.scale * series


def _span(job: Table, whole: pd.DataFrame) -> tuple[pd.Period, pd.Period]:
    """The job's start and end, or else the first and last periods in which every observable has a value."""
    complete = whole.dropna().index
    spans = listed(
        f"{name} runs from {known[0]} to {known[-1]}"
        if len(known := whole[name].dropna().index)
        else f"{name} is empty"
        for name in whole
    )
    if complete.empty:
        raise DataError(f"The observables have no period in common: {spans}.")
    first = _period(job, "start", whole.index) if "start" in job else complete[0]
    last = _period(job, "end", whole.index) if "end" in job else complete[-1]
    if not complete[0] <= first <= last <= complete[-1]:
        raise DataError(
            f"The sample cannot run from {first} to {last}: {spans}. Choose a start and a later end from "
            f"{complete[0]} to {complete[-1]}."
        )
    return first, last


def _period(job: Table, key: str, index: pd.PeriodIndex) -> pd.Period:
    """A year stands for its first quarter as a start, and for its last as an end."""
    given: Any = job.content[key]
    code = frequency(index)
    if isinstance(given, date):
        return pd.Period(year=given.year, month=given.month, freq=code)
    found = re.fullmatch(r"([1-9]\d{3})(?:[-: ]?Q([1-4]))?", str(given).strip().upper())
    if not found or (found[2] and code == "Y"):
        raise job.wrong(key, "a year such as 1984" + ', or a quarter such as "1984Q1"' * (code == "Q"))
    quarter = int(found[2] or (1 if key == "start" else 4))
    return pd.Period(year=int(found[1]), month=3 * quarter, freq=code)


def _check_complete(item: Observable, series: pd.Series, table: SeriesTable) -> None:
    where = f"{item.name}, {item.in_data} in {table.columns[table.find(item.column)].origin},"
    remedy = "or leave those periods out with start or end"
    if series.isna().any():
        missing = listed(map(str, series.index[series.isna()]), 6)
        raise DataError(f"{where} has no value for {missing}. Fill the gap, {remedy}.")
    if np.isinf(series).any():
        undefined = listed(map(str, series.index[np.isinf(series)]), 6)
        cause = "it divides by zero" if item.transform == "level" else "a log needs positive values"
        raise DataError(f"{where} is undefined for {undefined}: {cause}. Change the observable, {remedy}.")
