"""What reading a file gives: dated series, and what the file says about each."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from data_pipeline.errors import DataError, suggest
from data_pipeline.prose import quoted
from data_pipeline.readers.cells.words import plain


@dataclass(frozen=True)
class Column:
    origin: str  # the file, and the sheet
    frequency: str  # in the file: "Y", "Q", "M" or "D"
    labels: tuple[str, ...] = ()  # whatever else the file calls it: a code, a description, units
    remark: str = ""  # from a row of units or group names
    title: str = ""  # the text above the table
    last_actual: int | None = None  # later years are projections
    fault: str = ""  # why it cannot be read: an error only if the column is wanted


@dataclass(frozen=True)
class SeriesTable:
    """Float columns, named as in the file, on a sorted PeriodIndex of years, quarters, months or days."""

    frame: pd.DataFrame
    notes: tuple[str, ...]  # how the file was read
    origin: str  # the file's name, for messages
    columns: Mapping[str, Column] = field(default_factory=dict)  # those with a fault too
    country: str = ""  # as the file names it
    dated_by: str = ""  # the header of the column of periods

    def find(self, typed: str) -> str:
        """The column that `typed` means, by its name in any case or by its code. It is in `frame`."""
        found = self.matches(typed)
        if not found:
            raise DataError(f"There is no column '{typed}' in {self.origin}. {suggest(typed, self.columns)}")
        if len(found) > 1:
            raise DataError(
                f"'{typed}' may mean {quoted(found)} in {self.origin}. Give one of those names in full."
            )
        if fault := self.columns[found[0]].fault:
            raise DataError(fault)
        return found[0]

    def matches(self, typed: str) -> list[str]:
        if typed in self.columns:
            return [typed]
        word = plain(typed)
        by_name = [name for name in self.columns if plain(name) == word]
        return by_name or [name for name, column in self.columns.items() if word in map(plain, column.labels)]
