"""What reading a file gives: dated series, and what the file says about each."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from data_pipeline.errors import DataError, suggest
from data_pipeline.prose import quoted
from data_pipeline.readers.cells.periods import PER_YEAR, frequency
from data_pipeline.readers.cells.words import plain

JOINT = " | "  # between the parts of a name that needs several


@dataclass(frozen=True)
class Column:
    origin: str  # the file, and the sheet
    frequency: str  # in the file: "Y", "Q", "M" or "D", or "" without dates
    labels: tuple[str, ...] = ()  # whatever else the file calls it: a description, units
    codes: tuple[str, ...] = ()  # more names to find it by, which say nothing of what it is
    remark: str = ""  # from the rows around the header
    title: str = ""  # the text above the table
    percent: bool = False  # whether its cells have a percent sign
    formatted: bool = False  # whether a workbook's format adds that sign: cells store a 100th of the values
    last_actual: int | None = None  # later years are projections
    fault: str = ""  # why it cannot be read: an error only if the column is wanted


@dataclass(frozen=True)
class SeriesTable:
    """Float columns, named as in the file, on a sorted PeriodIndex or, without dates, on rows from 1."""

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
        """The columns with this name, label or code, or with all of several: "B1GQ, SCA"."""
        if typed in self.columns:
            return [typed]
        word = plain(typed)
        if by_name := [name for name in self.columns if plain(name) == word]:
            return by_name
        for wanted in ({word}, {plain(part) for part in re.split("[|,]", typed)}):
            if found := [name for name in self.columns if wanted <= self._terms(name)]:
                return self.nearest(found)
        return []

    def nearest(self, names: list[str]) -> list[str]:
        """Of series that one sheet gives at several frequencies, those that suit the table's best."""
        if len({self.columns[name].origin for name in names}) != 1 or not self.columns[names[0]].frequency:
            return names
        own = PER_YEAR[frequency(self.frame.index)]
        counts = {name: PER_YEAR[self.columns[name].frequency] for name in names}
        best = min(counts.values(), key=lambda count: (count < own, abs(count - own)))
        return [name for name in names if counts[name] == best]

    def _terms(self, name: str) -> set[str]:
        column = self.columns[name]
        return {plain(text) for text in (*name.split(JOINT), *column.labels, *column.codes)} - {""}
