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
from data_pipeline.errors import DataError, SettingsError, suggest
from data_pipeline.prose import quoted
from data_pipeline.readers.cells.words import plain
from data_pipeline.readers.join import join_series
from data_pipeline.readers.layouts.countries import country_code
from data_pipeline.readers.levels import Built, labour_per_head, output_per_head
from data_pipeline.readers.log_doubts import log_doubts
from data_pipeline.readers.plausibility import economy_doubts, known
from data_pipeline.readers.roles import SLOW, Roles, parse_requests
from data_pipeline.readers.sample_doubts import (
    other_country,
    quality_doubts,
    ragged_ends,
    seasonal_doubts,
    without_projections,
)
from data_pipeline.readers.series import Data, read_tables
from data_pipeline.readers.share_doubts import without_stray_format
from data_pipeline.readers.shares import share_of_output
from data_pipeline.readers.table import SeriesTable
from data_pipeline.sample import SampleRule, choose_sample, sample_limits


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
    frame, projections = without_projections(frame, roles, rule)
    sample = choose_sample(frame, labels, rule, table.origin)
    warnings = [
        *(warning for series in built.values() for warning in series.warnings),
        *may_be_logs,
        *no_hours,
        *other_country(roles, country),
        *roles.overlooked(),
        *projections,
        *sample.warnings,
        *ragged_ends(frame, sample.frame, labels, rule),
        *economy_doubts(sample.frame, labels),
        *quality_doubts(sample.frame, labels, roles, dates),
        *(seasonal_doubts(sample.frame, labels) if quarterly and not removes_seasons else ()),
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
