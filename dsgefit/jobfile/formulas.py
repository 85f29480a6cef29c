"""An observable's values, from the columns of a table."""

import re

import numpy as np
import pandas as pd

from data_pipeline.arithmetic import Arithmetic
from data_pipeline.errors import DataError, SettingsError
from data_pipeline.readers.headers import meaning
from data_pipeline.readers.join import smoothed
from data_pipeline.readers.table import SeriesTable
from dsgefit.jobfile.observables import Observable

_LAGGED = re.compile(r"(.+)\(-(\d{1,3})\)")


def names_in(text: str) -> tuple[str, ...]:
    """What `text` asks for if it is arithmetic, or else the text itself."""
    try:
        return tuple(_lagged(name)[0] for name in Arithmetic(text).names)
    except SettingsError:
        return (text,)


def headers_of(item: Observable, table: SeriesTable) -> tuple[str, ...]:
    """The table's columns that the observable reads, those of `divide_by` last."""
    texts = filter(None, (item.column, item.divide_by))
    return tuple(header for text in texts for header in _formula(text, table)[1].values())


def is_population(header: str, table: SeriesTable) -> bool:
    return meaning(header, table.columns[header]).role == "population"


def values_of(item: Observable, table: SeriesTable) -> pd.Series:
    """NaN where a value is missing, and infinite where it is undefined.

    A value that has no log is an error inside the sample, not a reason to shorten it.
    """
    series = _evaluated(item.column, table)
    if item.divide_by:
        divisor = _evaluated(item.divide_by, table)
        undefined = series.notna() & (np.isinf(divisor) | (divisor == 0))
        series = (series / divisor).mask(undefined, np.inf)
    if item.transform != "level":
        series = np.log(series.mask(series <= 0, np.inf))
    if item.transform == "growth":
        series = series.diff().mask(np.isinf(series) & np.isinf(series.shift()), np.inf)
    return item.scale * series


def _formula(text: str, table: SeriesTable) -> tuple[Arithmetic | None, dict[str, str]]:
    """The arithmetic, unless a header matches the whole text, and the column for each name in it."""
    whole = table.matches(text)
    # Headers are compared without their signs, which must not make "a-b" or "-a" the name of a column.
    signs = re.findall(r"[-+*/^`]", text)
    if not re.search(r"[-+*/^(`]", text) or (whole and _has_signs(whole[0], signs, table)):
        return None, {text: table.find(text)}
    try:
        arithmetic = Arithmetic(text, "the column")
        if not arithmetic.names:
            raise DataError(f"The column '{text}' names no series.")
        return arithmetic, {name: table.find(_lagged(name)[0]) for name in arithmetic.names}
    except (SettingsError, DataError) as error:
        try:
            return None, {text: table.find(text)}
        except DataError as unknown:
            raise DataError(
                f"{unknown} Nor is it arithmetic on columns, where a name with spaces or signs goes in "
                f"`backticks`: {error}"
            ) from None


def _lagged(name: str) -> tuple[str, int]:
    """The column and the lag that a name such as GDP(-1) stands for."""
    found = _LAGGED.fullmatch(name)
    return (found[1], int(found[2])) if found else (name, 0)


def _has_signs(header: str, signs: list[str], table: SeriesTable) -> bool:
    column = table.columns[header]
    written = " ".join([header, *column.labels, *column.codes])
    return all(sign in written for sign in signs)


def _evaluated(text: str, table: SeriesTable) -> pd.Series:
    arithmetic, headers = _formula(text, table)
    columns = {name: _column(header, table) for name, header in headers.items()}
    if arithmetic is None:
        return columns[text]
    columns = {name: column.shift(_lagged(name)[1]) for name, column in columns.items()}
    known = pd.DataFrame(columns).notna().all(axis=1)
    values = arithmetic.evaluate({name: column.to_numpy() for name, column in columns.items()})
    return pd.Series(values, table.frame.index).fillna(np.inf).where(known)


def _column(header: str, table: SeriesTable) -> pd.Series:
    """A workbook's percent format changes no value here: a job's `scale` applies to what the cells store."""
    series, column = table.frame[header], table.columns[header]
    if column.formatted:
        series = series / 100
    return smoothed(series) if column.frequency and is_population(header, table) else series
