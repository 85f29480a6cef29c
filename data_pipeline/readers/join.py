"""Several tables as one, at one frequency."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from data_pipeline.errors import DataError
from data_pipeline.readers.cells.periods import FREQUENCIES, PER_YEAR, frequency
from data_pipeline.readers.cells.words import plain
from data_pipeline.readers.layouts.countries import area_code
from data_pipeline.readers.table import JOINT, Column, SeriesTable

LONGEST_PAUSE = 10  # days between daily or weekly values that still leave a period complete
_UNITS = {"Y": "year", "Q": "quarter", "M": "month"}


def join_series(tables: Sequence[SeriesTable], to: str) -> SeriesTable:
    """The tables side by side, in years ("Y"), quarters ("Q") or months ("M"), with no period skipped.

    More frequent series are averaged, which keeps stocks, rates and the ratios between flows right; a
    period that is not complete is NaN. A less frequent series repeats each value over the periods that it
    covers, and its `Column` says so. Two different series with one name get their file's name added.
    """
    _check_one_country(tables)
    tables = _without_doubles([_at_frequency(table, to) for table in tables], to)
    first = min(table.frame.index.asi8[0] for table in tables)
    last = max(table.frame.index.asi8[-1] for table in tables)
    if len(tables) == 1 and len(tables[0].frame) == last - first + 1:
        return tables[0]
    index = pd.PeriodIndex.from_ordinals(np.arange(first, last + 1), freq=to)
    values: dict[str, pd.Series] = {}
    columns: dict[str, Column] = {}
    for name in dict.fromkeys(name for table in tables for name in table.columns):
        holders = [table for table in tables if name in table.columns]
        versions = [table.frame[name].reindex(index) if name in table.frame else None for table in holders]
        if len(holders) > 1 and (whole := _one_series(versions)) is not None:
            origin = " and ".join(dict.fromkeys(table.origin for table in holders))
            values[name], columns[name] = whole, replace(holders[0].columns[name], origin=origin)
            continue
        for number, (table, version) in enumerate(zip(holders, versions, strict=True), 1):
            column, distinct = table.columns[name], name
            if len(holders) > 1:
                alike = sum(other.origin == table.origin for other in holders) > 1
                distinct = f"{name}{JOINT}{number if alike else table.origin}"
                column = replace(column, labels=(name, *column.labels))
            columns[distinct] = column
            if version is not None:
                values[distinct] = version
    notes = tuple(dict.fromkeys(note for table in tables for note in table.notes))
    origin = ", ".join(dict.fromkeys(table.origin for table in tables))
    country = next((table.country for table in tables if table.country), "")
    return SeriesTable(pd.DataFrame(values, index), notes, origin, columns, country)


def smoothed(series: pd.Series) -> pd.Series:
    """A slow series that is known once a year, such as population, without its steps at each new year.

    Each value stands for the middle of its year, and growth is steady from one to the next, and at the ends.
    Any other series comes back as it is.
    """
    years = series.groupby(series.index.year)
    yearly = years.first().dropna()
    if frequency(series.index) == "Y" or years.nunique().max() > 1 or len(yearly) < 2 or yearly.min() <= 0:
        return series
    logs, middles = np.log(yearly.to_numpy()), yearly.index.to_numpy() + 0.5
    logs = np.r_[2 * logs[0] - logs[1], logs, 2 * logs[-1] - logs[-2]]
    middles = np.r_[2 * middles[0] - middles[1], middles, 2 * middles[-1] - middles[-2]]
    times = 1970 + (series.index.asi8 + 0.5) / PER_YEAR[frequency(series.index)]
    return pd.Series(np.exp(np.interp(times, middles, logs)), series.index).where(series.notna())


def _without_doubles(tables: list[SeriesTable], to: str) -> list[SeriesTable]:
    """Of a series that one sheet gives at several frequencies, the version that fills most periods."""

    def merit(table: SeriesTable, name: str) -> tuple[bool, int, int]:
        count = PER_YEAR[table.columns[name].frequency]
        filled = table.frame[name].count() if name in table.frame else 0
        return count >= PER_YEAR[to], filled, -abs(count - PER_YEAR[to])

    kept = []
    for table in tables:
        sheet = [other for other in tables if other.origin == table.origin]
        if all(other.frame.isna().all(axis=None) for other in sheet):
            raise DataError(
                f"{table.origin} covers no {_UNITS[to]} completely. "
                f"Check its dates, or give one value for each {_UNITS[to]}."
            )
        doubles = [
            name
            for name, column in table.columns.items()
            for other in sheet
            if other is not table
            and name in other.columns
            and other.columns[name].frequency != column.frequency
            if merit(other, name) > merit(table, name)
        ]
        if doubles:
            own = FREQUENCIES[table.columns[doubles[0]].frequency]
            note = f"{table.origin}: {own} values are left out where the series has another frequency too."
            columns = {name: column for name, column in table.columns.items() if name not in doubles}
            frame = table.frame.drop(columns=doubles, errors="ignore")
            table = replace(table, frame=frame, columns=columns, notes=(*table.notes, note))
        kept.append(table)
    left_out = tuple(table.notes[-1] for table in kept if not table.columns)
    return [replace(table, notes=table.notes + left_out) for table in kept if table.columns]


def _check_one_country(tables: Sequence[SeriesTable]) -> None:
    named = [table for table in tables if table.country]
    if len({plain(table.country) for table in named}) > 1:
        codes = {area_code(table.country): table for table in named}
        if len(codes.keys() - {None}) > 1 or list(codes) == [None]:
            found = "; ".join(f"{table.origin} is for {table.country}" for table in named)
            raise DataError(f"{found}. Give files for one country, or delete the column that names it.")


def _one_series(versions: Sequence[pd.Series | None]) -> pd.Series | None:
    """The pieces as one series, if they overlap and agree. A splice without overlap could hide a break."""
    whole = versions[0]
    for version in versions[1:]:
        if whole is None or version is None:
            return None
        both = whole.notna() & version.notna()
        if not both.any() or not np.allclose(whole[both], version[both], rtol=1e-9, atol=0):
            return None
        whole = whole.fillna(version)
    return whole


def _at_frequency(table: SeriesTable, to: str) -> SeriesTable:
    own = frequency(table.frame.index)
    if own == to:
        return table
    if PER_YEAR[own] < PER_YEAR[to]:
        dates = table.frame.index
        index = pd.period_range(dates[0].asfreq(to, "start"), dates[-1].asfreq(to, "end"))
        return replace(table, frame=table.frame.reindex(index.asfreq(own)).set_axis(index))
    groups = table.frame.groupby(table.frame.index.asfreq(to))
    if own == "D":
        complete = table.frame.apply(lambda series: _covered(series, to))
    else:
        complete = groups.count() == PER_YEAR[own] // PER_YEAR[to]
    means = groups.mean().where(complete)
    partial = means.index[(means.isna() & (groups.count() > 0)).any(axis=1)]
    note = f"{table.origin}: {FREQUENCIES[own]} values were averaged over complete {_UNITS[to]}s."
    if len(partial):
        shown = ", ".join(map(str, partial[:6])) + (", ..." if len(partial) > 6 else "")
        note += f" Left out of the series that are incomplete there: {shown}."
    return replace(table, frame=means, notes=(*table.notes, note))


def _covered(series: pd.Series, to: str) -> pd.Series:
    """Whether each period has values from its start to its end, allowing for weekends and holidays."""
    days = series.index.asi8[series.notna()]
    periods = series.index.asfreq(to).unique()
    spans = zip(periods.asfreq("D", "start").asi8, periods.asfreq("D", "end").asi8, strict=True)
    pauses = [
        np.diff([first - 1, *days[(days >= first) & (days <= last)], last + 1]).max() for first, last in spans
    ]
    return pd.Series(np.array(pauses) <= LONGEST_PAUSE, periods)
