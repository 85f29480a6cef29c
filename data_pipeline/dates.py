"""The dates of a sample: years as integers, and quarters as pandas periods."""

from collections.abc import Iterable
from typing import TypeAlias

import pandas as pd

Date: TypeAlias = int | pd.Period


def per_year(index: pd.Index) -> int:
    return 4 if isinstance(index, pd.PeriodIndex) else 1


def unit(index: pd.Index) -> str:
    return "quarter" if isinstance(index, pd.PeriodIndex) else "year"


def between(first: Date, last: Date) -> pd.Index:
    """Every date from `first` to `last`."""
    if isinstance(first, pd.Period):
        return pd.period_range(first, last, name="quarter")
    return pd.RangeIndex(first, last + 1, name="year")


def runs(dates: Iterable[Date]) -> list[list[Date]]:
    """The dates in order, cut wherever one is skipped."""
    found: list[list[Date]] = []
    for date in sorted(set(dates)):
        if found and found[-1][-1] == date - 1:
            found[-1].append(date)
        else:
            found.append([date])
    return found


def ranges(dates: Iterable[Date]) -> str:
    """Dates as people write them: "1960-1963, 1970"."""
    return ", ".join(str(run[0]) if len(run) == 1 else f"{run[0]}-{run[-1]}" for run in runs(dates))
