"""What the `data` commands find, as the JSON documents that they print."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from data_pipeline.errors import SettingsError
from data_pipeline.sources import store
from data_pipeline.sources.countries import coverage
from data_pipeline.sources.panels import load_panel
from data_pipeline.sources.united_states import missing_rates
from data_pipeline.sources.updating.update import update

FORMAT_VERSION = 1


def update_store(
    sources: Sequence[str], paths: Sequence[Path], announce: Callable[[str], None]
) -> dict[str, Any]:
    done = update(sources, paths, announce)
    tables = {}
    for dataset in done.datasets:
        entry = done.after.entries[dataset.name]
        tables[dataset.name] = {
            "vintage": entry.vintage,
            "start": dataset.span[0],
            "end": dataset.span[1],
            "origin": entry.origin,
            "sha256": entry.sha256,
            "changed": entry.version > done.before.number,
        }
    return {
        "format_version": FORMAT_VERSION,
        "store": str(store.home()),
        "version": done.after.number,
        "tables": tables,
        "warnings": list(done.warnings),
    }


def list_coverage(source: str | None, labour: str, alpha: str) -> dict[str, Any]:
    table = coverage(source, labour, _needs_labour_share(alpha))
    usable = table[table["years"] > 0]
    return {
        "format_version": FORMAT_VERSION,
        "source": load_panel(source).vintage,
        "labour": labour,
        "countries": {
            row.Index: {
                "name": row.name,
                "start": int(row.start),
                "end": int(row.end),
                "years": int(row.years),
            }
            for row in usable.itertuples()
        },
        "unusable": table.loc[table["years"] == 0, ["name", "reason"]].to_dict("index"),
        "warnings": [] if usable.empty else missing_rates(int(usable["end"].max()), source),
    }


def _needs_labour_share(alpha: str) -> bool:
    if alpha not in ("labour-share", "investment-share"):
        try:
            float(alpha)
        except ValueError:
            raise SettingsError(
                f"--alpha takes labour-share, investment-share or a number, not {alpha!r}."
            ) from None
    return alpha == "labour-share"
