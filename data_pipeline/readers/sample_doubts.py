"""Warnings about the sample that a user's files give: whose it is, where it ends, and how it moves."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from data_pipeline.cautions import Caution
from data_pipeline.dates import ranges
from data_pipeline.quality import doubts
from data_pipeline.readers.layouts.countries import countries_named, country_code
from data_pipeline.readers.roles import Roles
from data_pipeline.sample import SampleRule
from data_pipeline.seasons import season_doubts


def other_country(roles: Roles, country: str | None) -> list[Caution]:
    """A file without a column of countries may name its own in the title or the header."""
    output, code = roles.required("output"), country_code(country or "")
    named = countries_named(f"{output.column.title} {output.column.remark} {output.name}")
    if roles.table.country or not code or not named or code in named:
        return []
    text = (
        f"The title or header of {output.label} names {', '.join(sorted(named))}, but the results are "
        f"called {country}. Check that the file is for that country."
    )
    return [Caution("other-country", text)]


def without_projections(
    frame: pd.DataFrame, roles: Roles, rule: SampleRule
) -> tuple[pd.DataFrame, list[Caution]]:
    """A forecast is smooth, so it is no evidence on the cycle."""
    ends = {item.column.last_actual: item.label for item in roles.items.values() if item.column.last_actual}
    if not ends:
        return frame, []
    year, label = min(ends.items())
    last = pd.Period(f"{year}Q4") if isinstance(frame.index, pd.PeriodIndex) else year
    if last >= (rule.end or frame.index[-1]):
        return frame, []
    if rule.end is None and last >= frame.index[0]:
        return frame.loc[:last], [
            Caution(
                "sample-cut",
                f"The sample ends in {last}, since later values in {label} are projections. "
                "--end can include them.",
            )
        ]
    return frame, [
        Caution(
            "projections",
            f"The sample includes projections: {label} is measured only until {last}.",
        )
    ]


def ragged_ends(
    frame: pd.DataFrame, sample: pd.DataFrame, labels: Mapping[str, str], rule: SampleRule
) -> list[Caution]:
    """Which series made the sample shorter than the file."""
    if len(frame) == len(sample):
        return []
    rest = frame.drop(sample.index).loc[rule.start : rule.end, rule.required].dropna(how="all")
    missing: dict[str, list[str]] = {}
    for key in rule.required:
        # Shares are missing wherever output is.
        if key == "y" or not rest[key].isna().equals(rest["y"].isna()):
            missing.setdefault(ranges(rest.index[rest[key].isna()]), []).append(labels[key])
    return [
        Caution("sample-cut", f"The sample leaves out {years}, for want of {' and '.join(names)}.")
        for years, names in missing.items()
        if years
    ]


def quality_doubts(
    sample: pd.DataFrame, labels: Mapping[str, str], roles: Roles, dates: pd.Index
) -> list[Caution]:
    """Also about the factors of hours, since a product hides that one of them was interpolated."""
    if not roles.items.keys() >= {"hours", "employment"}:
        return doubts(sample, labels)
    rows = dates.isin(sample.index)
    parts = {"hours_per_worker": roles.items["hours"], "employment": roles.items["employment"]}
    factors = sample.assign(**{key: item.values[rows] for key, item in parts.items()})
    return doubts(factors, {**labels, **{key: item.label for key, item in parts.items()}})


def seasonal_doubts(sample: pd.DataFrame, labels: Mapping[str, str]) -> list[Caution]:
    logs = {labels[key]: np.log(sample[key].to_numpy()) for key in ("y", "c", "i", "h") if key in sample}
    return season_doubts(logs | {labels["tby"]: sample["tby"].to_numpy()}, 4, "give --seasonal stl")
