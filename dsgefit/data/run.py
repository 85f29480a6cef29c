"""What the `data` commands find."""

from collections.abc import Callable, Sequence
from pathlib import Path

from data_pipeline.sources import store
from data_pipeline.sources.countries import coverage
from data_pipeline.sources.panels import load_panel
from data_pipeline.sources.united_states import missing_rates
from data_pipeline.sources.updating.update import update
from dsgefit.data.record import CoverageRecord, StoredTable, Unusable, UpdateRecord, Usable

FORMAT_VERSION = 1


def update_store(
    sources: Sequence[str], paths: Sequence[Path], announce: Callable[[str], None]
) -> UpdateRecord:
    done = update(sources, paths, announce)
    tables = {}
    for dataset in done.datasets:
        entry = done.after.entries[dataset.name]
        tables[dataset.name] = StoredTable(
            vintage=entry.vintage,
            start=dataset.span[0],
            end=dataset.span[1],
            origin=entry.origin,
            sha256=entry.sha256,
            changed=entry.version > done.before.number,
        )
    return UpdateRecord(
        format_version=FORMAT_VERSION,
        store=str(store.home()),
        version=done.after.number,
        tables=tables,
        warnings=tuple(map(str, done.warnings)),
        warning_codes=tuple(warning.code for warning in done.warnings),
    )


def list_coverage(source: str | None, labour: str, need_labour_share: bool) -> CoverageRecord:
    countries, unusable = {}, {}
    for row in coverage(source, labour, need_labour_share).itertuples():
        if row.years:
            countries[row.Index] = Usable(
                name=row.name, start=int(row.start), end=int(row.end), years=int(row.years)
            )
        else:
            unusable[row.Index] = Unusable(name=row.name, reason=row.reason)
    warnings = missing_rates(max(each.end for each in countries.values()), source) if countries else []
    return CoverageRecord(
        format_version=FORMAT_VERSION,
        source=load_panel(source).vintage,
        labour=labour,
        countries=countries,
        unusable=unusable,
        warnings=tuple(map(str, warnings)),
        warning_codes=tuple(warning.code for warning in warnings),
    )
