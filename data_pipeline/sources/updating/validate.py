"""The checks that a publisher's table must pass before it is stored, however it arrived."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from data_pipeline.errors import DataError
from data_pipeline.readers.cells.numbers import decimal_marks, read_numbers
from data_pipeline.sources.datasets import (
    ACCOUNTS_COLUMNS,
    INDICATORS,
    MONTHLY,
    PWT_COLUMNS,
    WDI_COLUMNS,
    Dataset,
)

# No file names its release, but each release has its own last year and price base.
PWT_RELEASES = {(2014, 2011): "9.0", (2017, 2011): "9.1", (2019, 2017): "10", (2023, 2021): "11.0"}
FEWEST_ECONOMIES = 150

# Codes that older World Bank files use for economies of the Penn World Table.
FORMER_CODES = {"ROM": "ROU", "WBG": "PSE", "ZAR": "COD"}

# Wide enough for any vintage or base year; a value outside means other units or a misread number.
RANGES = {
    "year": (1900, 2200),
    "pop": (1e-4, 5e3),
    "emp": (1e-5, 5e3),
    "avh": (500, 5e3),
    "labsh": (0, 1.5),
    "SP.POP.TOTL": (100, 2e10),
    "FEDFUNDS": (-2, 30),
    "CPIAUCSL": (5, 5e3),
    "GDPC1": (1e3, 5e5),
    "GDPPOT": (1e3, 5e5),
}


def penn_table(table: pd.DataFrame, label: str) -> Dataset:
    frame = _whole_penn_file(table, ("country", *PWT_COLUMNS), label)
    base = (frame.loc[frame["countrycode"] == "USA"].set_index("year")["pl_gdpo"] - 1).abs()
    return Dataset("pwt", frame, f"Penn World Table {_release(frame, base)}")


def national_accounts(table: pd.DataFrame, label: str) -> Dataset:
    frame = _whole_penn_file(table, ACCOUNTS_COLUMNS, label)
    usa = frame.loc[frame["countrycode"] == "USA"].set_index("year")
    base = (usa["v_gdp"] / usa["q_gdp"] - 1).abs()
    return Dataset("pwt-na", frame, f"Penn World Table national accounts {_release(frame, base)}")


def indicator_table(table: pd.DataFrame, label: str) -> pd.DataFrame:
    """The World Bank indicators in `table` that are of use, indexed by code and year."""
    present = [code for code in WDI_COLUMNS if code in table]
    return _panel(table, present, label).set_index(["countrycode", "year"])


def missing_indicators(present: Sequence[str]) -> str:
    """Names the series that no indicator gives. Consumption is never a target, so it may be absent."""
    return "; ".join(
        f"{series} ({' or '.join(codes)})"
        for series, codes in INDICATORS.items()
        if series != "consumption" and not set(codes) & set(present)
    )


def world_bank(indicators: Sequence[pd.Series]) -> Dataset:
    """Join the columns of `indicator_table`."""
    joined = pd.concat(sorted(indicators, key=lambda series: series.name), axis=1)
    frame = joined.dropna(how="all").sort_index().reset_index()
    return Dataset("wdi", frame, f"World Development Indicators to {frame['year'].max()}")


def fred_series(series: pd.Series, label: str) -> Dataset:
    """`series` is named as at FRED, and indexed by the first day of each period."""
    name = str(series.name)
    values = _numbers(series, series.index.strftime("%Y-%m-%d"), label).dropna().sort_index()
    dates, step = values.index, 1 if name in MONTHLY else 3
    if dates.has_duplicates:
        raise DataError(f"{label}: {name} has two values for {dates[dates.duplicated()][0]:%Y-%m-%d}.")
    if len(values) < 24:
        raise DataError(f"{label}: {name} has only {len(values)} values. Download its full range.")
    steps = np.diff(12 * dates.year + dates.month)
    if steps.min() != step or (steps % step).any():
        raise DataError(
            f"{label}: {name} is not {'monthly' if step == 1 else 'quarterly'}. "
            "Download it at its original frequency."
        )
    if name != "FEDFUNDS" and (moves := np.log(values).diff().abs()).max() > 0.2:
        raise DataError(
            f"{label}: {name} jumps to {values[moves.idxmax()]:g} at {moves.idxmax():%Y-%m-%d}, "
            "which it never did. Download it again."
        )
    if name == "FEDFUNDS" and values.max() < 0.25:
        raise DataError(
            f"{label}: {name} never reaches 0.25, but must be in percent. Download its full range."
        )
    frame = pd.DataFrame({"observation_date": dates.strftime("%Y-%m-01"), name: values.to_numpy()})
    return Dataset(name, frame, f"FRED {name} to {dates[-1]:%Y-%m}")


def _whole_penn_file(table: pd.DataFrame, columns: Sequence[str], label: str) -> pd.DataFrame:
    frame = _panel(table, columns, label)
    known = frame.dropna(subset=[column for column in columns if column != "country"], how="all")
    last_years = known.groupby("countrycode")["year"].max()
    # Zimbabwe is the last economy of every release, so a file that was cut short has lost its years.
    if len(last_years) < FEWEST_ECONOMIES or last_years.get("ZWE") != last_years.max():
        raise DataError(
            f"{label} is only part of the Penn World Table: it has {len(last_years)} economies and ends with "
            f"{last_years.index[-1]} in {last_years.iloc[-1]}. Download the whole file again; an extract "
            "can be used with --data."
        )
    return known.reset_index(drop=True)


def _release(frame: pd.DataFrame, distance_from_base: pd.Series) -> str:
    last = int(frame["year"].max())
    bases = distance_from_base.index[distance_from_base < 1e-3]
    return next((PWT_RELEASES[last, base] for base in bases if (last, base) in PWT_RELEASES), f"to {last}")


def _panel(table: pd.DataFrame, columns: Sequence[str], label: str) -> pd.DataFrame:
    wanted = ["countrycode", "year", *columns]
    if absent := [column for column in wanted if column not in table]:
        raise DataError(f"{label} lacks the columns {', '.join(absent)}. Download the whole file again.")
    # Footers have a remark in their first cell and nothing else.
    frame = table.loc[table["year"].notna() & (table["year"] != ""), wanted].copy()
    codes = frame["countrycode"] = (
        frame["countrycode"].fillna("").astype(str).str.upper().replace(FORMER_CODES)
    )
    if not (valid := codes.str.fullmatch("[A-Z0-9]{3}")).all():
        raise DataError(f"{label}: {codes[~valid].iloc[0]!r} is not a three-letter country code.")
    places = (codes + " " + frame["year"].astype(str).str.removesuffix(".0")).to_numpy()
    mark = _decimal_mark(frame)
    for column in wanted[1:]:
        if column != "country":
            frame[column] = _numbers(frame[column], places, label, mark)
    frame["year"] = frame["year"].astype(int)
    if (twice := frame.duplicated(["countrycode", "year"]).to_numpy()).any():
        raise DataError(f"{label} has two rows for {places[twice][0]}. Keep one.")
    return frame.sort_values(["countrycode", "year"])


def _decimal_mark(table: pd.DataFrame) -> str | None:
    """The one that the columns left as text prove, as after a resaving with decimal commas."""
    proofs = decimal_marks(table.head(500).select_dtypes(exclude="number").to_numpy().ravel())
    return next(iter(proofs)) if len(proofs) == 1 else None


def _numbers(cells: pd.Series, places: Sequence[str], label: str, mark: str | None = ".") -> pd.Series:
    """The cells as numbers. `places` says where each one is, for the message."""
    if not pd.api.types.is_numeric_dtype(cells):
        read = read_numbers(cells.fillna("").tolist(), places, mark, f"{label}: {cells.name}")
        cells = pd.Series(read, cells.index, name=cells.name)
    low, high = RANGES.get(cells.name, (-1e30, 1e30))
    if (wrong := ((cells < low) | (cells > high)).to_numpy()).any():
        row = int(wrong.argmax())
        raise DataError(
            f"{label}: {cells.name} is {cells.iloc[row]:g} in {places[row]}, outside its possible range of "
            f"{low:g} to {high:g}. Use the file as its publisher gives it, in the original units."
        )
    if cells.isna().all():
        raise DataError(f"{label} has no values of {cells.name}. Download it again.")
    return cells.astype(float)
