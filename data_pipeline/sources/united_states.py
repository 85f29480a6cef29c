"""The US real interest rate, and the quarterly series of the New Keynesian models."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from data_pipeline.errors import DataError
from data_pipeline.sample import year_ranges
from data_pipeline.sources.datasets import CITATIONS, FRED_PUBLISHERS, Dataset, bundled, check_source


@dataclass(frozen=True)
class RealRate:
    series: pd.Series  # by year, as a fraction
    source: str
    citations: tuple[str, ...]
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class UsQuarterly:
    """`inflation` (400 Δ ln CPI) and `fed_funds` are in percent a year.

    `output_gap` is 100 ln(GDP/potential). The frame also has FRED's four series, the monthly ones as quarterly means.
    """

    frame: pd.DataFrame
    source: str
    citations: tuple[str, ...]
    warnings: tuple[str, ...] = ()


def real_rate(years: Sequence[int], source: str | None = None) -> RealRate:
    """The annual average Fed funds rate less the growth of the annual average CPI, in each of `years`."""
    check_source(source)
    funds, prices = bundled("FEDFUNDS"), bundled("CPIAUCSL")
    level = _averages(prices, "Y")
    rate = _averages(funds, "Y") / 100 - (level / level.shift() - 1)
    rate = rate.set_axis(rate.index.year).reindex(pd.Index(years, name="year"))
    if rate.isna().any():
        raise DataError(
            f"The US real interest rate is missing for {year_ranges(rate.index[rate.isna()])}. "
            "Run `dsgefit data update --source fred`, or give --rstar NUMBER."
        )
    return RealRate(
        rate, f"{funds.vintage}; {prices.vintage}", (CITATIONS["FEDFUNDS"], CITATIONS["CPIAUCSL"])
    )


def us_quarterly(source: str | None = None) -> UsQuarterly:
    """Every quarter in which all four series are complete."""
    check_source(source)
    datasets = [bundled(name) for name in FRED_PUBLISHERS]
    raw = pd.DataFrame({dataset.name: _averages(dataset, "Q") for dataset in datasets})
    frame = raw.assign(
        inflation=400 * np.log(raw["CPIAUCSL"]).diff(),
        output_gap=100 * np.log(raw["GDPC1"] / raw["GDPPOT"]),
        fed_funds=raw["FEDFUNDS"],
    ).dropna()
    return UsQuarterly(
        frame, "; ".join(d.vintage for d in datasets), tuple(CITATIONS[d.name] for d in datasets)
    )


def _averages(dataset: Dataset, period: str) -> pd.Series:
    dates = pd.DatetimeIndex(dataset.frame["observation_date"])
    groups = dataset.frame[dataset.name].groupby(dates.to_period(period))
    return groups.mean().where(groups.count() == groups.count().max())
