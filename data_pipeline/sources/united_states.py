"""The US real interest rate, and the quarterly series of the New Keynesian models."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from data_pipeline.cautions import Caution
from data_pipeline.dates import Date, per_year, ranges
from data_pipeline.errors import DataError
from data_pipeline.sources.datasets import CITATIONS, FRED_PUBLISHERS, MONTHLY, Dataset, bundled
from data_pipeline.sources.store import preferred, stored

FIRST_FULL_YEAR = 1955  # of the Fed funds rate
# The gap averages near zero over decades. A change of base year moves one of its terms by far more.
LARGEST_MEAN_GAP = 3.5


@dataclass(frozen=True)
class RealRate:
    series: pd.Series  # by year or quarter, as a fraction for that period
    source: str
    citations: tuple[str, ...]
    warnings: tuple[Caution, ...] = ()


@dataclass(frozen=True)
class UsQuarterly:
    """FRED's four series, the monthly ones as quarterly means, and three built from them.

    `inflation` (400 Δ ln CPI) and `fed_funds` are in percent a year; `output_gap` is 100 ln(GDP/potential).
    """

    frame: pd.DataFrame
    source: str
    citations: tuple[str, ...]
    warnings: tuple[Caution, ...] = ()


def real_rate(dates: Iterable[Date], source: str | None = None) -> RealRate:
    """The average Fed funds rate less the growth of the average CPI, in each of these years or quarters.

    It is the rate for one period: about a quarter as large, for quarters.
    """
    wanted = pd.Index(list(dates))
    period = "Y" if per_year(wanted) == 1 else "Q"
    years = wanted if period == "Y" else wanted.year
    parts, vintages, warnings, lacking = {}, [], [], []
    for name in MONTHLY:
        dataset = preferred(name, source)
        own = _rates(dataset, period).reindex(wanted)
        # Inflation is taken within each vintage, so another base period in the older one does no harm.
        parts[name] = own.fillna(_rates(bundled(name), period))
        vintages.append(_vintage(dataset, wanted[own.isna() & parts[name].notna()]))
        warnings += _bridges(dataset, years.union(years - 1))
        if parts[name].isna().any():
            lacking.append(f"{dataset.vintage} covers {' to '.join(dataset.span)}")
    rate = parts["FEDFUNDS"] - parts["CPIAUCSL"]
    if lacking:
        raise DataError(
            f"The US real interest rate is missing for {ranges(wanted[rate.isna()])}: "
            f"{', and '.join(lacking)}. {_remedy(rate, source)}"
        )
    return RealRate(rate, "; ".join(vintages), tuple(CITATIONS[name] for name in MONTHLY), tuple(warnings))


def missing_rates(last_year: int, source: str | None = None) -> list[Caution]:
    """A warning, if a calibration that ends in `last_year` would stop for want of the real rate."""
    try:
        real_rate(range(FIRST_FULL_YEAR, last_year + 1), source)
    except DataError as error:
        return [Caution("missing-real-rate", str(error))]
    return []


def us_quarterly(source: str | None = None) -> UsQuarterly:
    """Every quarter in which all four series are complete."""
    datasets = {name: preferred(name, source) for name in FRED_PUBLISHERS}
    warnings = []
    if (stored("GDPC1", source) is None) != (stored("GDPPOT", source) is None):
        datasets |= {name: bundled(name) for name in ("GDPC1", "GDPPOT")}
        warnings.append(
            Caution(
                "mixed-vintages",
                "The store has only one of GDPC1 and GDPPOT, which must share a base year, so both are the "
                "bundled ones. `dsgefit data update --source fred` brings both.",
            )
        )
    raw, sources = _with_earlier_quarters(datasets)
    frame = raw.assign(
        inflation=400 * np.log(raw["CPIAUCSL"]).diff(),
        output_gap=100 * np.log(raw["GDPC1"] / raw["GDPPOT"]),
        fed_funds=raw["FEDFUNDS"],
    ).dropna()
    vintages = "; ".join(sources)
    _check_quarters(frame, vintages)
    if source != "bundled" and len(lost := us_quarterly("bundled").frame.index.difference(frame.index)):
        text = f"The stored US series leave out {ranges(lost)}, which --source bundled has."
        warnings.append(
            Caution("sample-cut", f"{text} `dsgefit data update --source fred` brings them whole.")
        )
    warnings += [warning for name in MONTHLY for warning in _bridges(datasets[name], frame.index.year)]
    return UsQuarterly(frame, vintages, tuple(CITATIONS[name] for name in datasets), tuple(warnings))


def _with_earlier_quarters(datasets: Mapping[str, Dataset]) -> tuple[pd.DataFrame, list[str]]:
    """Quarterly means, with the quarters before a series' start from the embedded one, and their vintages.

    Prices and output are linked in the first common quarter, since their base years may differ. Output and
    its potential share one link, which keeps the earlier gap between them.
    """
    parts = []
    vintages: dict[str, str] = {}
    for names in (["FEDFUNDS"], ["CPIAUCSL"], ["GDPC1", "GDPPOT"]):
        own = pd.DataFrame({name: _averages(datasets[name], "Q") for name in names}).dropna()
        embedded = pd.DataFrame({name: _averages(bundled(name), "Q") for name in names}).dropna()
        earlier = embedded.iloc[:0]
        if len(own) and own.index[0] in embedded.index:
            link = 1.0 if names == ["FEDFUNDS"] else own.iloc[0, 0] / embedded.loc[own.index[0], names[0]]
            earlier = link * embedded[embedded.index < own.index[0]]
        parts.append(pd.concat([earlier, own]))
        vintages |= {name: _vintage(datasets[name], earlier.index) for name in names}
    return pd.concat(parts, axis=1, sort=True)[list(datasets)], [vintages[name] for name in datasets]


def _check_quarters(frame: pd.DataFrame, vintages: str) -> None:
    remedy = "Run `dsgefit data update --source fred`, or use --source bundled."
    if frame.empty or len(frame) != len(pd.period_range(frame.index[0], frame.index[-1])):
        raise DataError(f"The US series have no unbroken run of quarters in common ({vintages}). {remedy}")
    if abs(gap := frame["output_gap"].mean()) > LARGEST_MEAN_GAP:
        raise DataError(
            f"The output gap averages {gap:.1f}%, so GDPC1 and GDPPOT seem to be in the dollars of different "
            f"years ({vintages}). {remedy}"
        )


def _remedy(rate: pd.Series, source: str | None) -> str:
    first_missing = rate.index[rate.isna()].min()
    if getattr(first_missing, "year", first_missing) < FIRST_FULL_YEAR:
        return f"Use --start {FIRST_FULL_YEAR} or later, or give --rstar NUMBER."
    run = "Drop --source bundled and run" if source == "bundled" else "Run"
    stop = f", or stop earlier with --end {first_missing - 1}" if first_missing > rate.index.min() else ""
    return (
        f"{run} `dsgefit data update --source fred`, or import FRED's files with "
        f"`dsgefit data update --from FEDFUNDS.csv CPIAUCSL.csv`. Otherwise give --rstar NUMBER{stop}."
    )


@lru_cache(maxsize=8)
def _observed(dataset: Dataset) -> pd.Series:
    """The series in every period of its span, missing where FRED has no value."""
    frequency = "M" if dataset.name in MONTHLY else "Q"
    periods = pd.DatetimeIndex(dataset.frame["observation_date"]).to_period(frequency)
    return dataset.frame[dataset.name].set_axis(periods).reindex(pd.period_range(periods[0], periods[-1]))


def _bridged(dataset: Dataset) -> pd.Series:
    """A lone missing month takes the mean of its neighbours: no CPI was published for October 2025."""
    series = _observed(dataset)
    return series.fillna((series.shift(1) + series.shift(-1)) / 2) if dataset.name in MONTHLY else series


def _bridges(dataset: Dataset, years: Sequence[int]) -> list[Caution]:
    filled = _bridged(dataset)[_observed(dataset).isna()].dropna().index
    months = ", ".join(str(month) for month in filled if month.year in years)
    if not months:
        return []
    return [
        Caution(
            "bridged-month",
            f"{dataset.name} has no value for {months}; the mean of the two adjacent months stands in.",
        )
    ]


def _averages(dataset: Dataset, period: str) -> pd.Series:
    """Means over the years ("Y") or quarters ("Q") that are complete."""
    series = _bridged(dataset)
    needed = {"Y": 12, "Q": 3}[period] // (1 if dataset.name in MONTHLY else 3)
    groups = series.groupby(series.index.asfreq(period))
    return groups.mean().where(groups.count() == needed)


@lru_cache(maxsize=8)
def _rates(dataset: Dataset, period: str) -> pd.Series:
    """The Fed funds rate or inflation over each year ("Y") or quarter ("Q"), as a fraction."""
    means = _averages(dataset, period)
    if dataset.name == "FEDFUNDS":
        rates = means / (100 if period == "Y" else 400)
    else:
        rates = means / means.shift() - 1
    return rates.set_axis(rates.index.year) if period == "Y" else rates


def _vintage(dataset: Dataset, borrowed: pd.Index) -> str:
    return f"{dataset.vintage} and bundled for {ranges(borrowed)}" if len(borrowed) else dataset.vintage
