"""One country's annual series, wherever they came from."""

from dataclasses import dataclass

import pandas as pd

from data_pipeline.cautions import Caution

LABOUR_MEASURES = ("hours", "employment")


@dataclass(frozen=True)
class CountrySeries:
    """An unbroken annual sample.

    `frame` is indexed by the year (an integer). Its columns:

    - `y`, `i`, `h` and, if known, `c`: positive levels per head, `i` and `c` in the units of `y`;
    - `tby`: the trade balance over output, as a fraction;
    - `labour_share`, if known in every year: a fraction.
    """

    name: str
    code: str  # three letters, or a file's stem: names the results folder
    frame: pd.DataFrame
    source: str  # with its vintage, as reports print it
    citations: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()  # how the data were read
    warnings: tuple[Caution, ...] = ()
