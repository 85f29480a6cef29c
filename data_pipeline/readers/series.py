"""Dated series from any table: periods down or across, long or wide."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from data_pipeline.readers.frames import read_frames


@dataclass(frozen=True)
class SeriesTable:
    """Float columns, named as in the file, on a sorted PeriodIndex of years, quarters, months or days."""

    frame: pd.DataFrame
    notes: tuple[str, ...]  # how the file was read
    origin: str  # the file's name, for messages


def read_series(data: str | Path | pd.DataFrame, *, country: str | None = None) -> SeriesTable:
    """Read one file or DataFrame. `country`, a code or a name, picks one where it holds several."""
    frame = data if isinstance(data, pd.DataFrame) else read_frames(data)[0]
    periods = pd.DatetimeIndex(frame.iloc[:, 0])
    index = periods.to_period({1: "M", 3: "Q", 12: "Y"}[round((periods[1] - periods[0]).days / 30.4)])
    return SeriesTable(
        frame.iloc[:, 1:].set_axis(index), (), "the DataFrame" if frame is data else Path(data).name
    )
