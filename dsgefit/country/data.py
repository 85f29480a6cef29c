"""The data stage of a country run: its series in percent, and its ratios to output."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from data_pipeline.arrays import Floats
from data_pipeline.cautions import Caution
from data_pipeline.country import CountrySeries
from data_pipeline.errors import SettingsError
from data_pipeline.moments.filters import parse_filter
from data_pipeline.moments.seasons import Seasons
from data_pipeline.moments.targets import FirstMoments, Sample
from data_pipeline.smoothing import smoothing_doubts
from data_pipeline.sources.countries import load_country
from data_pipeline.sources.united_states import real_rate
from dsgefit.country.options import CountryData
from dsgefit.fit.job import Origin

LABELS = {
    "y": "output",
    "c": "consumption",
    "i": "investment",
    "h": "hours",
    "tby": "trade balance over output",
}
RATIOS = {
    "investment_share": "i/y",
    "consumption_share": "c/y",
    "trade_balance": "tb/y",
    "labour_share": "labour share",
}
"""What a declaration's rules call each ratio to output, and what results call it."""


def read_series(options: CountryData, need_labour_share: bool) -> CountrySeries:
    """A published country, or the user's own files."""
    if options.frequency == "annual" and (isinstance(options.start, str) or isinstance(options.end, str)):
        raise SettingsError(
            "start and end must be whole years, such as 1984. For quarters, add --frequency quarterly."
        )
    if options.data:
        from data_pipeline.readers.own_country import read_country

        return read_country(
            options.data, columns=options.columns, country=options.country, labour=options.labour,
            start=options.start, end=options.end, need_labour_share=False, frequency=options.frequency,
            removes_seasons=options.seasonal is not None,
        )  # fmt: skip
    if options.columns:
        raise SettingsError("--column names a column of your own file. Give the file with --data.")
    if not options.country:
        raise SettingsError("Name a country, such as ARG, or give your own file with --data.")
    if Path(options.country).suffix and os.path.isfile(options.country):  # noqa: PTH113 (never raises)
        raise SettingsError(f"{options.country} is a file, not a country. Give your own series with --data.")
    if options.frequency != "annual":
        raise SettingsError(
            "The published country data are annual. For --frequency quarterly, give your own quarterly "
            "accounts with --data."
        )
    return load_country(
        options.country, source=options.source, labour=options.labour,
        start=options.start, end=options.end, need_labour_share=need_labour_share,
    )  # fmt: skip


def ratios_of(country: CountrySeries) -> dict[str, Floats]:
    """Each of the RATIOS that the data have, period by period."""
    frame = {name: column.to_numpy() for name, column in country.frame.items()}
    ratios = {"investment_share": frame["i"] / frame["y"]}
    if "c" in frame:
        ratios["consumption_share"] = frame["c"] / frame["y"]
    ratios["trade_balance"] = frame["tby"]
    if "labour_share" in frame:
        ratios["labour_share"] = frame["labour_share"]
    return ratios


def with_real_rate(country: CountrySeries, source: str | None) -> tuple[CountrySeries, Floats]:
    """The country with the US series among its sources, and the real rate for each of its periods."""
    rate = real_rate(country.frame.index, source)
    cited = replace(
        country,
        source=f"{country.source}; {rate.source}",
        citations=country.citations + rate.citations,
        warnings=country.warnings + rate.warnings,
    )
    return cited, rate.series.to_numpy()


def sample_of(country: CountrySeries, options: CountryData, first: FirstMoments | None) -> Sample:
    """100 times the logarithm of each series, and the trade balance in percent of output."""
    frame = {name: country.frame[name].to_numpy() for name in LABELS if name in country.frame}
    series = {name: 100 * (values if name == "tby" else np.log(values)) for name, values in frame.items()}
    filters, seasons = dict.fromkeys(series, parse_filter(options.filter, country.per_year)), {}
    if options.seasonal and options.seasonal != "none":
        seasons = dict.fromkeys(series, Seasons(options.seasonal, country.per_year))
    return Sample(series, filters, first, seasons=seasons, newey_west_lags=options.newey_west_lags)


def origin_of(country: CountrySeries, sample: Sample, warnings: Sequence[Caution]) -> Origin:
    doubts = smoothing_doubts(sample.filters["y"], country.per_year, country.averaged)
    return Origin(
        country.name,
        country.code,
        country.source,
        country.dates,
        units=dict.fromkeys(sample.series, "percent"),
        level_units={name: "% of output" if name == "tby" else "100 × log" for name in LABELS},
        labels=LABELS | {"h": country.labour},
        citations=country.citations,
        notes=country.notes,
        warnings=(*country.warnings, *doubts, *warnings),
    )
