"""One country's series from the user's own files."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from types import MappingProxyType

import numpy as np
import pandas as pd

from data_pipeline.arrays import Bools
from data_pipeline.cautions import Caution
from data_pipeline.country import FREQUENCIES, LABOUR_MEASURES, CountrySeries
from data_pipeline.dates import ranges
from data_pipeline.errors import DataError, SettingsError, suggest
from data_pipeline.prose import quoted
from data_pipeline.quality import doubts
from data_pipeline.readers.cells.words import plain
from data_pipeline.readers.join import join_series
from data_pipeline.readers.layouts.countries import countries_named, country_code
from data_pipeline.readers.levels import Built, labour_per_head, output_per_head
from data_pipeline.readers.log_doubts import log_doubts
from data_pipeline.readers.plausibility import economy_doubts, known
from data_pipeline.readers.roles import SLOW, Roles, parse_requests
from data_pipeline.readers.series import Data, read_tables
from data_pipeline.readers.share_doubts import without_stray_format
from data_pipeline.readers.shares import share_of_output
from data_pipeline.readers.table import SeriesTable
from data_pipeline.sample import SampleRule, choose_sample, sample_limits
from data_pipeline.seasons import season_doubts


def read_country(
    data: Data | Sequence[Data],
    *,
    columns: Mapping[str, str] = MappingProxyType({}),
    country: str | None = None,
    labour: str = "hours",
    start: int | str | None = None,
    end: int | str | None = None,
    need_labour_share: bool = True,
    frequency: str = "annual",
    removes_seasons: bool = False,
) -> CountrySeries:
    """Join files or DataFrames into a checked sample. `columns` maps roles to column names.

    Quarterly series with seasons get a warning, unless the caller `removes_seasons`.
    """
    sources = list(data) if isinstance(data, Sequence) and not isinstance(data, str) else [data]
    if not sources:
        raise SettingsError("No data were given. Name a file with --data.")
    if labour not in LABOUR_MEASURES:
        raise SettingsError(f"--labour cannot be '{labour}'. {suggest(labour, LABOUR_MEASURES)}")
    if frequency not in FREQUENCIES:
        raise SettingsError(f"--frequency cannot be '{frequency}'. {suggest(frequency, FREQUENCIES)}")
    quarterly = frequency == "quarterly"
    limits = sample_limits(start, end, quarterly)
    requests = parse_requests(columns)
    table = _table(sources, country, requests["year"].name if "year" in requests else None, quarterly)
    roles = Roles(table, requests)
    labour, no_hours = _labour(roles, labour)
    rule = SampleRule(*limits, need_labour_share, own=True, need_labour=labour != "none")
    dates = table.frame.index if quarterly else pd.Index(table.frame.index.asi8 + 1970)
    with np.errstate(all="ignore"):  # zeros and negative values are reported with the sample
        years = _asked_for(dates, rule)
        built = _build(roles, labour, years)
        may_be_logs = list(log_doubts(roles, years))
    labels = {key: series.label for key, series in built.items()}
    frame = pd.DataFrame({key: series.values for key, series in built.items()}, dates)
    frame, projections = _without_projections(frame, roles, rule)
    sample = choose_sample(frame, labels, rule, table.origin)
    warnings = [
        *(warning for series in built.values() for warning in series.warnings),
        *may_be_logs,
        *no_hours,
        *_other_country(roles, country),
        *roles.overlooked(),
        *projections,
        *sample.warnings,
        *_ragged_ends(frame, sample.frame, labels, rule),
        *economy_doubts(sample.frame, labels),
        *_doubts(sample.frame, labels, roles, dates),
        *(_seasons(sample.frame, labels) if quarterly and not removes_seasons else ()),
    ]
    notes = [*table.notes, *(series.note for series in built.values()), *_reading_notes(roles)]
    name, code = _names(table.country or country, sources[0])
    averaged = roles.required("output").column.frequency != ("Q" if quarterly else "Y")
    return CountrySeries(
        name, code, sample.frame, table.origin, (), tuple(notes), tuple(warnings), labour, averaged
    )


def _table(sources: Sequence[Data], country: str | None, period: str | None, quarterly: bool) -> SeriesTable:
    tables = [table for source in sources for table in read_tables(source, country=country, period=period)]
    if period and plain(period) not in [plain(table.dated_by) for table in tables]:
        origins = ", ".join(table.origin for table in tables)
        raise DataError(
            f"There is no column '{period}' with periods in {origins}. Correct --column year, "
            "or leave it out."
        )
    return join_series(tables, "Q" if quarterly else "Y")


def _labour(roles: Roles, labour: str) -> tuple[str, list[Caution]]:
    """The measure of labour: none, with a warning, if hours were wanted and the file has none."""
    if labour != "hours" or roles.optional("hours"):
        return labour, []
    if "hours" in roles.unused:
        return "none", []
    text = (
        f"No column of {roles.table.origin} is recognised as hours, so the run does without labour, as "
        "with --labour none. Name a column with --column hours=NAME, or measure labour by the number of "
        "workers with --labour employment."
    )
    return "none", [Caution("no-hours", text)]


def _other_country(roles: Roles, country: str | None) -> list[Caution]:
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


def _asked_for(dates: pd.Index, rule: SampleRule) -> Bools:
    asked = (dates >= (rule.start or dates[0])) & (dates <= (rule.end or dates[-1]))
    return np.asarray(asked if asked.any() else ~asked)  # years outside the data are reported with the sample


def _build(roles: Roles, labour: str, years: Bools) -> dict[str, Built]:
    """The columns of `CountrySeries`."""
    output = output_per_head(roles, years)
    shares = {"i": share_of_output(roles.required("investment"), roles, years)}
    remainder = None
    if consumption := roles.optional("consumption"):
        shares["c"] = share_of_output(consumption, roles, years)
        remainder = 1 - shares["c"].values - shares["i"].values
    built = {"y": output}
    for key, share in shares.items():
        built[key] = Built(share.values * output.values, share.label, share.note, share.warnings)
    if labour != "none":
        built["h"] = labour_per_head(roles, labour, years)
    if roles.optional("trade_balance") and not roles.named.keys() & {"exports", "imports"}:
        built["tby"] = share_of_output(roles.required("trade_balance"), roles, years, remainder)
    else:
        built["tby"] = _exports_less_imports(roles, years)
    if labour_share := _labour_share(roles, years):
        built["labour_share"] = labour_share
    return built


def _exports_less_imports(roles: Roles, years: Bools) -> Built:
    if not (roles.optional("exports") or roles.optional("imports")):
        roles.required("trade_balance", " Exports and imports will also do.")
    roles.items.pop("trade_balance", None)
    exports, imports = (
        share_of_output(roles.required(role), roles, years) for role in ("exports", "imports")
    )
    label = f"{exports.label} less {imports.label}"
    said = {warning.code for warning in exports.warnings} & {"real-trade-balance"}  # once is enough
    warnings = exports.warnings + [warning for warning in imports.warnings if warning.code not in said]
    return Built(exports.values - imports.values, label, f"{exports.note} Less {imports.note}", warnings)


def _labour_share(roles: Roles, years: Bools) -> Built | None:
    item = roles.optional("labour_share")
    if item is None:
        return None
    item, warnings = without_stray_format(item, years)
    values = known(item.values, years)
    in_percent = len(values) > 0 and np.median(values) > 5
    note = f"labour_share: {item.label}, {'a percentage' if in_percent else 'a fraction'}."
    return Built(item.values / (100 if in_percent else 1), item.label, note, warnings)


def _without_projections(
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


def _ragged_ends(
    frame: pd.DataFrame, sample: pd.DataFrame, labels: Mapping[str, str], rule: SampleRule
) -> list[Caution]:
    """Which series made the sample shorter than the file."""
    if len(frame) == len(sample):
        return []
    rest = frame.drop(sample.index).loc[rule.start : rule.end, rule.required].dropna(how="all")
    missing: dict[str, list[str]] = {}
    for key in rule.required:
        if key == "y" or not rest[key].isna().equals(
            rest["y"].isna()
        ):  # shares are missing wherever output is
            missing.setdefault(ranges(rest.index[rest[key].isna()]), []).append(labels[key])
    return [
        Caution("sample-cut", f"The sample leaves out {years}, for want of {' and '.join(names)}.")
        for years, names in missing.items()
        if years
    ]


def _doubts(sample: pd.DataFrame, labels: Mapping[str, str], roles: Roles, dates: pd.Index) -> list[Caution]:
    """Also about the factors of hours, since a product hides that one of them was interpolated."""
    if not roles.items.keys() >= {"hours", "employment"}:
        return doubts(sample, labels)
    rows = dates.isin(sample.index)
    parts = {"hours_per_worker": roles.items["hours"], "employment": roles.items["employment"]}
    factors = sample.assign(**{key: item.values[rows] for key, item in parts.items()})
    return doubts(factors, {**labels, **{key: item.label for key, item in parts.items()}})


def _seasons(sample: pd.DataFrame, labels: Mapping[str, str]) -> list[Caution]:
    logs = {labels[key]: np.log(sample[key].to_numpy()) for key in ("y", "c", "i", "h") if key in sample}
    return season_doubts(logs | {labels["tby"]: sample["tby"].to_numpy()}, 4, "give --seasonal stl")


def _reading_notes(roles: Roles) -> list[str]:
    notes = []
    for role, item in roles.items.items():
        if item.logs:
            notes.append(f"{role}: {item.label} is in logs{' times 100' if item.logs == 'log100' else ''}.")
        if role in SLOW and roles.per_year > 1 and item.column.frequency == "Y":
            notes.append(f"{role}: {item.label} is annual, and is interpolated between mid-years.")
    if rest := roles.left_over():
        notes.append(f"Not used: {quoted(rest, 40)}.")
    return notes


def _names(country: str | None, source: Data) -> tuple[str, str]:
    """A name to print, and one for the results folder."""
    name = "data" if isinstance(source, pd.DataFrame) else Path(source).name
    stem = re.sub(r"\.\w+(?=#|$)", "", name)  # keeps the sheet
    # Without the file's name, a run on the user's data would overwrite the run on published data.
    code = f"{stem}-{country_code(country) or country}" if country else stem
    return country or stem, re.sub(r"[^\w.-]+", "_", code).strip("._") or "data"
