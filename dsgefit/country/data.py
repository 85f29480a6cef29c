"""The data stage of a country run: series in percent, and the first-moment parameters."""

import os
from collections.abc import Container, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from data_pipeline.arrays import Floats
from data_pipeline.cautions import Caution
from data_pipeline.country import CountrySeries
from data_pipeline.errors import DataError, SettingsError
from data_pipeline.first_moments import FirstMomentRule
from data_pipeline.moments.filters import parse_filter
from data_pipeline.moments.targets import FirstMoments, Sample
from data_pipeline.sources.countries import load_country
from data_pipeline.sources.united_states import real_rate
from dsgefit.country.options import CountryData
from dsgefit.fit.job import Fixed, Origin

LABELS = {
    "y": "output",
    "c": "consumption",
    "i": "investment",
    "h": "hours",
    "tby": "trade balance over output",
}

_NO_LABOUR_SHARE = Caution(
    "no-labour-share",
    "The data have no labour share for the whole sample, so alpha comes from the investment share. "
    "Choose it yourself with --alpha.",
)
_RULES = {
    "labour-share": "1 - mean labour share",
    "investment-share": "from the mean investment share",
    "fed": "mean Fed funds rate less US inflation",
    "trade-balance": "mean trade balance over output",
}


@dataclass(frozen=True)
class CountrySample:
    sample: Sample
    origin: Origin
    fixed: tuple[Fixed, ...]  # alpha, rstar and tby
    shares: Mapping[str, float]  # mean ratios to output: i/y, c/y, tb/y and the labour share


def country_sample(
    options: CountryData, values: Mapping[str, float], wanted: Container[str]
) -> CountrySample:
    """`values` has δ, and may replace the mean trade balance. `wanted` are the parameters to be set here."""
    filter, country = parse_filter(options.filter), _read(options)
    if options.alpha == "labour-share" and "labour_share" not in country.frame:
        options = replace(options, alpha="investment-share")
        country = replace(country, warnings=(*country.warnings, _NO_LABOUR_SHARE))
    frame = {name: column.to_numpy() for name, column in country.frame.items()}
    years = [int(year) for year in country.frame.index]
    known = [name for name in LABELS if name in frame]
    series = {name: 100 * (frame[name] if name == "tby" else np.log(frame[name])) for name in known}
    ratios = {f"{name}/y": frame[name] / frame["y"] for name in ("i", "c") if name in frame}
    ratios["tb/y"] = frame["tby"]
    if "labour_share" in frame:
        ratios["labour share"] = frame["labour_share"]

    tby = values.get("tb_share", "trade-balance")
    rule = FirstMomentRule(options.alpha, options.rstar, tby, values["delta"])
    available = {
        "labour-share": ratios.get("labour share"),
        "investment-share": ratios["i/y"],
        "trade-balance": ratios["tb/y"],
    }
    if options.rstar == "fed":
        rate = real_rate(years, options.source)
        available["fed"] = rate.series.to_numpy()
        country = replace(
            country,
            source=f"{country.source}; {rate.source}",
            citations=country.citations + rate.citations,
            warnings=country.warnings + rate.warnings,
        )
    followed = [name for name in (rule.alpha, rule.rstar, rule.tby) if isinstance(name, str)]
    used = {name: np.asarray(available[name]) for name in followed}
    means = {name: ratio.mean() for name, ratio in used.items()}
    fixed = tuple(f for f in _fixed(rule, means, f"{years[0]}-{years[-1]}") if f.parameter in wanted)
    first = FirstMoments(used, rule, tuple(f.parameter for f in fixed if f.from_data))
    sample = Sample(series, dict.fromkeys(series, filter), first if first.parameters else None)
    shares = {name: float(ratio.mean()) for name, ratio in ratios.items()}
    return CountrySample(sample, _origin(country, years, options.labour), fixed, shares)


def _origin(country: CountrySeries, years: list[int], labour: str) -> Origin:
    return Origin(
        country.name,
        country.code,
        country.source,
        years,
        units={name: "percent" for name in LABELS if name in country.frame},
        level_units={name: "% of output" if name == "tby" else "100 × log" for name in LABELS},
        labels=LABELS | {"h": labour},
        citations=country.citations,
        notes=country.notes,
        warnings=country.warnings,
    )


def _read(options: CountryData) -> CountrySeries:
    if isinstance(options.start, str) or isinstance(options.end, str):
        raise SettingsError("start and end must be whole years, such as 1984.")
    if not options.data and options.columns:
        raise SettingsError("--column names a column of your own file. Give the file with --data.")
    if options.data:
        from data_pipeline.readers.own_country import read_country

        return read_country(
            options.data, columns=options.columns, country=options.country, labour=options.labour,
            start=options.start, end=options.end, need_labour_share=False,
        )  # fmt: skip
    if not options.country:
        raise SettingsError("Name a country, such as ARG, or give your own file with --data.")
    if Path(options.country).suffix and os.path.isfile(options.country):  # noqa: PTH113 (never raises)
        raise SettingsError(f"{options.country} is a file, not a country. Give your own series with --data.")
    return load_country(
        options.country, source=options.source, labour=options.labour,
        start=options.start, end=options.end, need_labour_share=options.alpha == "labour-share",
    )  # fmt: skip


def _fixed(rule: FirstMomentRule, means: Mapping[str, Floats], span: str) -> tuple[Fixed, ...]:
    if "fed" in means and not means["fed"] > 0:
        raise DataError(
            f"The US real interest rate averages {100 * means['fed']:.2f}% over {span}, and with r* <= 0 the "
            "model has no steady state. Give a positive rate, such as --rstar 0.04, or a longer sample."
        )
    values = rule(means)
    if "alpha" in values and not 0 < values["alpha"] < 1:
        raise DataError(
            f"The rule --alpha {rule.alpha} gives a capital share of {values['alpha']:.3g}, which is not "
            "between 0 and 1. Use the other rule, or a number such as --alpha 0.32."
        )
    choices = (("alpha", "alpha", rule.alpha), ("rstar", "rstar", rule.rstar), ("tby", "tb_share", rule.tby))
    return tuple(
        Fixed(name, parameter, float(values[parameter]), _RULES[choice], from_data=True)
        if isinstance(choice, str)
        else Fixed(name, parameter, choice, "given")
        for name, parameter, choice in choices
    )
