"""The page of `compare`."""

from collections.abc import Mapping
from typing import Any

from data_pipeline.prose import listed
from dsgefit.compare.record import ComparisonRecord
from dsgefit.compare.tables import TERMINAL_ROWS, Runs, estimates_table, interval_blocks, moments_table, union
from dsgefit.fit.parts.data import repeat_section
from dsgefit.report.document import (
    Block,
    Bullets,
    Cell,
    Document,
    Paragraph,
    Section,
    Table,
    Warnings,
)

_CONSEQUENCES = {"data_hash": "the data's values", "model_hash": "the model's text"}


def comparison_page(record: ComparisonRecord) -> Document:
    runs = record.runs
    cautions = [f"{name}: {text}" for name, run in runs.items() for text in run.warnings]
    citations = union(run.citations for run in runs.values())
    return Document(
        f"{listed(runs)} compared",
        listed(dict.fromkeys(run.title for run in runs.values())),
        [
            Section("", [*_differences(record.differences, runs), Warnings(record.warnings)]),
            Section("Estimates", [estimates_table(runs), *interval_blocks(runs)]),
            Section("Data against model", [moments_table(runs)]),
            Section("The runs' warnings", [Bullets(cautions)], report_only=True),
            Section("Sources", [Bullets(citations)], report_only=True),
            repeat_section(record.provenance),
        ],
    )


def _differences(differences: Mapping[str, Mapping[str, Any]], runs: Runs) -> list[Block]:
    if not differences:
        return [Paragraph("The runs have the same settings, data and model.")]
    rows: list[list[Cell]] = [
        [key, *(_setting(key, values[run]) for run in runs)] for key, values in differences.items()
    ]
    topics = dict.fromkeys(_CONSEQUENCES.get(key, key.partition(".")[0]) for key in differences)
    return [
        Paragraph(f"The runs differ in {listed(topics)}."),
        Table("differences", "What differs", ["setting", *runs], rows, report_only=len(rows) > TERMINAL_ROWS),
    ]


def _setting(key: str, value: Any) -> str | None:
    if isinstance(value, tuple):
        return "a matrix" if key == "weights" else ", ".join(map(str, value))
    return None if value is None else str(value)[: 8 if key in _CONSEQUENCES else None]
