"""The periods of a job's sample."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from data_pipeline.errors import DataError
from data_pipeline.prose import listed
from data_pipeline.readers.cells.periods import PER_YEAR, frequency, stamp
from dsgefit.jobfile.table import Table

_EXAMPLES = {"Y": "", "Q": ', or a quarter such as "1984Q1"', "M": ', or a month such as "1984-03"'}


def sample_dates(job: Table, whole: pd.DataFrame, spans: Mapping[str, int]) -> pd.Index:
    """From the job's start to its end, or else over the periods in which every series has a value.

    It holds whole observations of the least frequent series; `spans` has the periods in one of each.
    """
    complete = whole.dropna().index
    extents = listed(extent(name, whole[name]) for name in whole)
    if complete.empty:
        raise DataError(f"The observables have no period in common: {extents}.")
    first = _period(job, "start", whole.index) if "start" in job else complete[0]
    last = _period(job, "end", whole.index) if "end" in job else complete[-1]
    dates = whole_observations(whole.loc[first:last].index, max(spans[name] for name in whole))
    if not complete[0] <= first <= last <= complete[-1] or dates.empty:
        raise DataError(
            f"The sample cannot run from {first} to {last}: {extents}. Choose a start and a later end from "
            f"{complete[0]} to {complete[-1]}."
        )
    return dates


def whole_observations(dates: pd.Index, span: int) -> pd.Index:
    """Those of the successive `dates` that fill a year or quarter of `span` periods."""
    if span == 1 or dates.empty:
        return dates
    longer = dates.asi8 // span
    return dates[np.bincount(longer - longer[0])[longer - longer[0]] == span]


def extent(name: str, series: pd.Series) -> str:
    known = series.dropna().index
    return f"{name} runs from {known[0]} to {known[-1]}" if len(known) else f"{name} is empty"


def _period(job: Table, key: str, index: pd.Index) -> Any:
    """A year stands for its first quarter or month as a start, and for its last as an end."""
    if not isinstance(index, pd.PeriodIndex):
        if not str(job.content[key]).isdecimal():
            raise job.wrong(key, "the number of a row, since the data are read without dates")
        return int(job.content[key])
    code, found = frequency(index), stamp(str(job.content[key]))
    if found and found.kind == "date":
        return pd.Period(year=found.year, month=min(max(found.part, 1), 12), freq=code)
    if found and found.kind == "numbered" and code == "Q" and ":" in str(job.content[key]):
        found = found._replace(kind="quarter") if found.part <= 4 else None  # 1984:3
    own = {"year": "Y", "quarter": "Q", "month": "M", "numbered": "M"}.get(found.kind, "D") if found else "D"
    if not found or PER_YEAR[own] > PER_YEAR[code]:
        raise job.wrong(key, f"a year such as 1984{_EXAMPLES[code]}")
    given = pd.Period(year=found.year, month=found.part * 12 // PER_YEAR[own], freq=own)
    return given.asfreq(code, key)
