"""One country's series, wherever they came from."""

from dataclasses import dataclass

import pandas as pd

from data_pipeline.cautions import Caution
from data_pipeline.dates import per_year

LABOUR_MEASURES = ("hours", "employment", "none")
FREQUENCIES = ("annual", "quarterly")


@dataclass(frozen=True)
class CountrySeries:
    """An unbroken sample.

    `frame` is indexed by the year (an integer) or the quarter (a period). Its columns:

    - `y`, `i` and, if known, `c` and `h`: positive levels per head, `i` and `c` in the units of `y`;
    - `tby`: the trade balance over output, as a fraction;
    - `labour_share`, if known in every period: a fraction.
    """

    name: str
    code: str  # three letters, or a file's stem: names the results folder
    frame: pd.DataFrame
    source: str  # with its vintage, as reports print it
    citations: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()  # how the data were read
    warnings: tuple[Caution, ...] = ()
    labour: str = "hours"  # what `h` measures; "none" if there is no `h`
    averaged: bool = False  # whether shorter periods were averaged to make these

    @property
    def per_year(self) -> int:
        return per_year(self.frame.index)

    @property
    def frequency(self) -> str:
        return "annual" if self.per_year == 1 else "quarterly"

    @property
    def dates(self) -> list[int] | list[str]:
        """As results store them: 1980, or "1980Q1"."""
        if self.per_year == 1:
            return [int(year) for year in self.frame.index]
        return [str(quarter) for quarter in self.frame.index]
