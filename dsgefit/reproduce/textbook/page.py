"""The page of the textbook's table: the published figures beside ours."""

from collections.abc import Mapping, Sequence
from functools import partial

from data_pipeline.prose import listed
from dsgefit.fit.parts.common import given_cell, with_symbols
from dsgefit.fit.parts.data import repeat_section
from dsgefit.report.document import (
    Bullets,
    Cell,
    Document,
    Figure,
    Group,
    Number,
    Paragraph,
    Section,
    Symbol,
    Table,
    Text,
    Warnings,
)
from dsgefit.reproduce.textbook.figures import against_published
from dsgefit.reproduce.textbook.record import PublishedMoment, TextbookRecord
from dsgefit.stored.provenance import Provenance
from dsgefit.stored.record import checked

_KINDS = {
    "std": "Standard deviation, percent",
    "autocorr": "Autocorrelation",
    "corr": "Correlation with output",
}


def textbook_page(record: TextbookRecord) -> Document:
    kinds = {
        title: [row for row in record.moments if row.statistic.kind == kind] for kind, title in _KINDS.items()
    }
    caption = "The published moments of the data and the model, and the model's as computed here."
    figure = Figure("moments", caption, partial(against_published, kinds))
    return Document(
        "The published calibration for Canada",
        "The small open economy of Schmitt-Grohé and Uribe (2003), on Mendoza's (1991) data.",
        [
            Section("", [Paragraph(_verdict(record)), Warnings(record.warnings)]),
            Section("The published table", [_moments(kinds, record), figure]),
            Section("Estimating from the published targets", [_parameters(record), _targets(record)]),
            Section("Sources", [Bullets(record.citations)]),
            repeat_section(checked(record.provenance, Provenance)),
        ],
    )


def _verdict(record: TextbookRecord) -> Text:
    if not record.matches:
        missed = record.mismatches
        return with_symbols(
            f"The published figures are not reproduced. These differ: {listed(missed)}.", missed
        )
    return (
        f"All {len(record.moments)} published moments of the model are reproduced to their last digit, "
        f"and the {len(record.parameters)} parameters estimated from its targets are as expected."
    )


def _moments(kinds: Mapping[str, Sequence[PublishedMoment]], record: TextbookRecord) -> Table:
    rows: list[list[Cell] | Group] = []
    for title, members in kinds.items():
        rows.append(Group(title))
        for row in members:
            numbers = [Number(value, decimals=2) for value in (row.data, row.published)]
            rows.append([Symbol(row.name), *numbers, Number(row.ours, decimals=4), row.matches])
    values = {**record.fixed, **{name: row.published for name, row in record.parameters.items()}}
    note = (
        f"Unfiltered population moments at {listed(f'{name} = {x:g}' for name, x in values.items())}. "
        f"A match is within {record.tolerances.moments:g}."
    )
    columns = ["moment", "published data", "published model", "our model", "matches"]
    return Table("moments", "Moments, published and computed", columns, rows, with_symbols(note, values))


def _parameters(record: TextbookRecord) -> Table:
    rows: list[list[Cell]] = [
        [
            Symbol(name),
            given_cell(row.published),
            Number(row.estimate, 6),
            Number(row.expected, 6),
            row.matches,
        ]
        for name, row in record.parameters.items()
    ]
    note = (
        "The published parameters do not minimise the distance. The expected ones, found with another "
        f"solver, match the targets exactly; a match is within {record.tolerances.parameters:.2%} of "
        f"them. Our estimates hold the steady-state tb/y at {record.tby:.4f}."
    )
    columns = ["parameter", "published", "our estimate", "expected", "matches"]
    return Table("parameters", "Parameters, published and estimated", columns, rows, note)


def _targets(record: TextbookRecord) -> Table:
    published = {row.name: row.ours for row in record.moments}
    rows: list[list[Cell]] = [
        [
            Symbol(row.name),
            *(Number(x, decimals=3) for x in (row.data, published[row.name], row.model)),
        ]
        for row in record.targets
    ]
    columns = ["target", "data", "before estimation", "after estimation"]
    return Table("targets", "The targets, and the model's moments", columns, rows)
