"""A job's data: its tables, made into observables over one unbroken sample."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from data_pipeline.cautions import Caution
from data_pipeline.errors import DataError
from data_pipeline.moments.filters import parse_filter
from data_pipeline.prose import listed, quoted
from data_pipeline.readers.cells.periods import FREQUENCIES, PER_YEAR, frequency
from data_pipeline.readers.headers import meaning
from data_pipeline.readers.join import join_series
from data_pipeline.readers.layouts.countries import SeveralCountriesError
from data_pipeline.readers.observations import side_by_side
from data_pipeline.readers.plausibility import looks_like_logs
from data_pipeline.readers.series import highest_frequencies
from data_pipeline.readers.table import Column, SeriesTable
from data_pipeline.seasons import season_doubts
from data_pipeline.smoothing import smoothing_doubts
from data_pipeline.sources.united_states import UsQuarterly
from dsgefit.jobfile.files import US_QUARTERLY, JobFiles, read_files
from dsgefit.jobfile.formulas import headers_of, is_population, names_in, values_of
from dsgefit.jobfile.observables import Observable
from dsgefit.jobfile.span import extent, sample_dates, whole_observations
from dsgefit.jobfile.table import Table

CODES = {"annual": "Y", "quarterly": "Q", "monthly": "M"}


class JobData(NamedTuple):
    # A column for each observable, transformed but not filtered, at the highest frequency among them.
    # A less frequent one repeats each value over the periods that it covers.
    frame: pd.DataFrame
    table: SeriesTable  # what it was made from
    embedded: UsQuarterly | None
    source: str
    frequency: str | None  # of the model: a value of CODES, or None if nothing says
    dates: list[int] | list[str]  # years, "1984Q1", or the numbers of rows
    spans: dict[str, int]  # the model's periods in one observation of each observable
    headers: dict[str, tuple[str, ...]]  # the columns of `table` that each reads
    short: dict[str, str]  # those that are left out because they do not cover the sample, and why
    notes: tuple[str, ...]
    warnings: tuple[Caution, ...]


def load_data(job: Table, observables: Sequence[Observable], fitted: Collection[str] = ()) -> JobData:
    """The sample is that of the `fitted` observables, or of all if none is named."""
    names = [name for item in observables for name in names_in(item.column) + names_in(item.divide_by)]
    try:
        return _load(job, read_files(job, names), observables, fitted)
    except SeveralCountriesError as several:
        if "country" in job:
            raise
        try:  # each column may name its own country, as in "GDP | Spain"
            return _load(job, read_files(job, names, every_country=True), observables, fitted)
        except DataError:
            raise several from None


def with_columns(job: Table, names: Sequence[str]) -> list[str]:
    """Those of `names` that the job's data have a column for."""
    tables = read_files(job, names).tables
    return [name for name in names if any(table.matches(name) for table in tables)]


def _load(job: Table, files: JobFiles, observables: Sequence[Observable], fitted: Collection[str]) -> JobData:
    @cache
    def table_at(code: str | None) -> SeriesTable:
        return join_series(files.tables, code) if files.dated and code else side_by_side(files.tables)

    code, warnings = _model_frequency(job, files, observables, table_at)
    table = table_at(code)
    headers = {item.name: headers_of(item, table) for item in observables}
    codes = {item.name: _own_frequency(item, table, code) for item in observables}
    spans = {name: PER_YEAR[code] // PER_YEAR[own] if code and own else 1 for name, own in codes.items()}
    values = {item.name: values_of(item, table_at(codes[item.name])) for item in observables}
    whole = pd.DataFrame({name: _stretched(series, table.frame.index) for name, series in values.items()})
    needed = [name for name in whole if name in fitted] or list(whole)
    dates = sample_dates(job, whole[needed], spans)
    short = {
        name: extent(name, values[name]) + (", with gaps" if _has_gaps(values[name]) else "")
        for name in whole
        if name not in needed
        if whole[name][dates].isna().any() or len(whole_observations(dates, spans[name])) < len(dates)
    }
    kept = [item for item in observables if item.name not in short]
    for item in kept:
        own = values[item.name].reindex(_at(dates, codes[item.name]).unique())
        _check_complete(item, own, table.columns[headers[item.name][0]].origin)
        warnings += _doubts(item, own, codes[item.name], table_at(codes[item.name]))
    finest = min((item.name for item in kept), key=spans.__getitem__)
    frame = whole.loc[dates[:: spans[finest]], [item.name for item in kept]]
    frame.index = _at(frame.index, codes[finest])
    if files.embedded:
        warnings += files.embedded.warnings
    notes = (*table.notes, *_notes(table, headers, codes))
    return JobData(
        frame, table, files.embedded, files.source, code, _labels(frame.index), spans, headers, short, notes,
        tuple(dict.fromkeys(warnings)),
    )  # fmt: skip


def _model_frequency(
    job: Table, files: JobFiles, observables: Sequence[Observable], table_at: Callable[[str], SeriesTable]
) -> tuple[str | None, list[Caution]]:
    """The job's own, or else the lowest among its files and the columns that it reads."""
    if "frequency" in job:
        return CODES[job.choice("frequency", CODES)], []
    if not files.dated:
        return None, []
    found = highest_frequencies(files.tables)
    lowest = min(found.values(), key=PER_YEAR.__getitem__)
    if lowest not in ("Y", "D"):
        table = table_at(lowest)
        for item in observables:
            for header in _measured(item, table):
                if PER_YEAR[table.columns[header].frequency] < PER_YEAR[lowest]:
                    found[f"'{header}'"] = table.columns[header].frequency
        lowest = min(found.values(), key=PER_YEAR.__getitem__)
    if lowest not in ("Y", "Q"):
        raise DataError(
            f'The data are {FREQUENCIES[lowest]}. Write frequency = "quarterly", "annual" or "monthly", '
            "whichever is the model's period, and they are averaged to it."
        )
    if len(set(found.values())) == 1:
        return lowest, []
    text = (
        f"{listed(f'{name} is {FREQUENCIES[code]}' for name, code in found.items())}. The job names no "
        "frequency, so the data are averaged to the lowest, and the model is taken to be "
        f"{FREQUENCIES[lowest]}. If its period is shorter, set frequency, and give each less frequent "
        "observable an aggregate."
    )
    return lowest, [Caution("mixed-frequencies", text)]


def _measured(item: Observable, table: SeriesTable) -> list[str]:
    """The columns that set an observable's frequency. Annual population is interpolated, so it does not."""
    headers = headers_of(item, table)
    return [header for header in headers if not is_population(header, table)] or list(headers)


def _own_frequency(item: Observable, table: SeriesTable, model: str | None) -> str | None:
    """That of its least frequent column, and at most the model's."""
    found = {table.columns[header].frequency for header in _measured(item, table)} - {""}
    if model is None:
        return None
    own = min([model, *found], key=PER_YEAR.__getitem__)
    if own != model and not item.aggregate:
        raise DataError(
            f"{item.column} is {FREQUENCIES[own]}, but {FREQUENCIES[model]} data are needed. Give such data, "
            f'or say how the model\'s periods make one observation: aggregate = "mean", "sum" or "last" in '
            f"observables.{item.name}."
        )
    return own


def _at(dates: pd.Index, code: str | None) -> pd.Index:
    return dates.asfreq(code) if isinstance(dates, pd.PeriodIndex) else dates


def _stretched(series: pd.Series, dates: pd.Index) -> pd.Series:
    own = frequency(series.index) if isinstance(dates, pd.PeriodIndex) else None
    return series.reindex(_at(dates, own)).set_axis(dates)


def _has_gaps(series: pd.Series) -> bool:
    return bool(series.count() and series.loc[series.first_valid_index() : series.last_valid_index()].hasnans)


def _labels(dates: pd.Index) -> list[int] | list[str]:
    if isinstance(dates, pd.PeriodIndex) and frequency(dates) != "Y":
        return [str(date) for date in dates]
    return [int(str(date)) for date in dates]


def _check_complete(item: Observable, series: pd.Series, origin: str) -> None:
    where = f"{item.name}, {item.in_data} in {origin},"
    remedy = "or leave those periods out with start or end"
    rows = "" if isinstance(series.index, pd.PeriodIndex) else "observation "
    if series.isna().any():
        missing = listed(map(str, series.index[series.isna()]), 6)
        raise DataError(f"{where} has no value for {rows}{missing}. Fill the gap, {remedy}.")
    if np.isinf(series).any():
        undefined = listed(map(str, series.index[np.isinf(series)]), 6)
        has_log = item.transform != "level" or "log(" in item.column + item.divide_by
        cause = "a log needs positive values" if has_log else "it divides by zero"
        raise DataError(
            f"{where} is undefined for {rows}{undefined}: {cause}. Change the observable, {remedy}."
        )


def _doubts(item: Observable, series: pd.Series, code: str | None, table: SeriesTable) -> Iterator[Caution]:
    """Warnings about one observable, which has the frequency `code`."""
    headers = headers_of(item, table)
    column, per_year = table.columns[headers[0]], PER_YEAR[code or "Y"]
    if item.span and not column.frequency:  # without dates, the job says how long an observation is
        per_year = max(per_year // item.span, 1)
    if not item.seasonal and item.link is not None:
        remedy = f'write seasonal = "stl" in observables.{item.name}'
        yield from season_doubts({item.name: series.to_numpy()}, per_year, remedy)
    if code and per_year in (1, 4):
        averaged = column.frequency not in ("", code)
        yield from smoothing_doubts(parse_filter(item.filter, per_year), per_year, averaged)
    if item.transform != "level" and len(headers) == 1:
        found, raw = meaning(headers[0], column), table.frame[headers[0]][series.index].to_numpy()
        if "log" in found.traits or (found.role != "population" and looks_like_logs(raw, per_year)):
            yield Caution(
                "logs-of-logs",
                f"'{headers[0]}' in {column.origin} may be in logs already, and observables.{item.name} "
                'takes its log. If so, write transform = "level".',
            )
    for header in headers:
        yield from _percent_doubts(item, header, table.columns[header])


def _percent_doubts(item: Observable, header: str, column: Column) -> Iterator[Caution]:
    """A stated scale settles the units, unless it multiplies by 100 what is in percent already."""
    is_settled = {"scale", "model_scale"} & item.stated and (column.formatted or abs(item.scale) < 100)
    if column.percent and item.transform == "level" and not is_settled:
        percent, fraction = (100, 1) if column.formatted else (1, 0.01)
        yield Caution(
            "percent-cells",
            f"{_percent_note(header, column)} In observables.{item.name}, write scale = {percent} if the "
            f"model's variable is in percent, or scale = {fraction} if it is a fraction.",
        )


def _percent_note(header: str, column: Column) -> str:
    reading = "store it: 0.05" if column.formatted else "show it: 5"
    return f"'{header}' is read as its cells {reading} for 5%."


def _notes(
    table: SeriesTable, headers: Mapping[str, tuple[str, ...]], codes: Mapping[str, str | None]
) -> Iterator[str]:
    used = {header: codes[name] for name, own in headers.items() for header in own}
    for header, code in used.items():
        column = table.columns[header]
        if column.percent:
            yield _percent_note(header, column)
        if column.frequency == "Y" != code:
            yield f"'{header}' is annual, and is interpolated between the middles of its years."
    own_files = {name: column for name, column in table.columns.items() if column.origin != US_QUARTERLY}
    if unused := [name for name, column in own_files.items() if name not in used and not column.fault]:
        yield f"Not used: {quoted(unused, 40)}."
