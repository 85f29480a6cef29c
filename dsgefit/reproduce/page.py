"""The page of `reproduce`: the published figures beside ours."""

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
from dsgefit.reproduce.figures import against_published
from dsgefit.stored.provenance import Provenance
from dsgefit.stored.record import checked
from dsgefit.stored.result import Content

_KINDS = {
    "std": "Standard deviation, percent",
    "autocorr": "Autocorrelation",
    "corr": "Correlation with output",
}


def reproduction_page(content: Content) -> Document:
    kinds = {
        title: [row for row in content["moments"] if row["name"].startswith(f"{kind}(")]
        for kind, title in _KINDS.items()
    }
    caption = "The published moments of the data and the model, and the model's as computed here."
    figure = Figure("moments", caption, partial(against_published, kinds))
    return Document(
        "The published calibration for Canada",
        "The small open economy of Schmitt-Grohé and Uribe (2003), on Mendoza's (1991) data.",
        [
            Section("", [Paragraph(_verdict(content)), Warnings(content["warnings"])]),
            Section("The published table", [_moments(kinds, content), figure]),
            Section("Estimating from the published targets", [_parameters(content), _targets(content)]),
            Section("Sources", [Bullets(content["citations"])]),
            repeat_section(checked(content["provenance"], Provenance)),
        ],
    )


def _verdict(content: Content) -> Text:
    if not content["matches"]:
        missed = content["mismatches"]
        return with_symbols(
            f"The published figures are not reproduced. These differ: {listed(missed)}.", missed
        )
    return (
        f"All {len(content['moments'])} published moments of the model are reproduced to their last digit, "
        f"and the {len(content['parameters'])} parameters estimated from its targets are as expected."
    )


def _moments(kinds: Content, content: Content) -> Table:
    rows: list[list[Cell] | Group] = []
    for title, members in kinds.items():
        rows.append(Group(title))
        for row in members:
            numbers = [Number(row[key], decimals=2) for key in ("data", "published")]
            rows.append([Symbol(row["name"]), *numbers, Number(row["ours"], decimals=4), row["matches"]])
    values = {**content["fixed"], **{name: row["published"] for name, row in content["parameters"].items()}}
    note = (
        f"Unfiltered population moments at {listed(f'{name} = {x:g}' for name, x in values.items())}. "
        f"A match is within {content['tolerances']['moments']:g}."
    )
    columns = ["moment", "published data", "published model", "our model", "matches"]
    return Table("moments", "Moments, published and computed", columns, rows, with_symbols(note, values))


def _parameters(content: Content) -> Table:
    rows: list[list[Cell]] = [
        [
            Symbol(name),
            given_cell(row["published"]),
            Number(row["estimate"], 6),
            Number(row["expected"], 6),
            row["matches"],
        ]
        for name, row in content["parameters"].items()
    ]
    note = (
        "The published parameters do not minimise the distance. The expected ones, found with another "
        f"solver, match the targets exactly; a match is within {content['tolerances']['parameters']:.2%} of "
        f"them. Our estimates hold the steady-state tb/y at {content['tby']:.4f}."
    )
    columns = ["parameter", "published", "our estimate", "expected", "matches"]
    return Table("parameters", "Parameters, published and estimated", columns, rows, note)


def _targets(content: Content) -> Table:
    published = {row["name"]: row["ours"] for row in content["moments"]}
    rows: list[list[Cell]] = [
        [
            Symbol(row["name"]),
            *(Number(x, decimals=3) for x in (row["data"], published[row["name"]], row["model"])),
        ]
        for row in content["targets"]
    ]
    columns = ["target", "data", "before estimation", "after estimation"]
    return Table("targets", "The targets, and the model's moments", columns, rows)
