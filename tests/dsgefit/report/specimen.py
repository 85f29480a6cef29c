"""A made-up kind of result that uses every block, for testing the machinery apart from any estimate."""

import numpy as np

from dsgefit.report.document import (
    Bullets,
    Command,
    Document,
    Figure,
    Group,
    Interval,
    Number,
    Paragraph,
    Section,
    Symbol,
    Table,
    Warnings,
)
from dsgefit.stored.provenance import provenance
from dsgefit.stored.result import ResultRecord, Stored

AWKWARD = [
    r"a_b 5% R&D #1 $x$ ^ ~ \input{x} {}",
    "[bold]<script>alert(1)</script> | **a** `b` [c](d)",
    "* Côte d'Ivoire, Türkiye, Việt Nam, Łódź, ψ Ω ά € ½",
    "中国 Россия 😀 \x1b[31mred\x1b]0;title\x07 \u202eevil \ud800",
    "=1+1",
    "$\\frac{$ --flag",
]

PARAMETERS = Table(
    "parameters",
    "Parameters",
    ["parameter", "meaning", "estimate", "standard error", "90% interval"],
    [
        Group("Fixed"),
        [Symbol("rstar"), "world interest rate", 0.04, None, None],
        [Symbol("dbar"), "steady-state debt", -0.7442, None, None],
        Group("Estimated"),
        [Symbol("omega"), "curvature of the disutility of labour", 1.4551234567, 0.21, Interval(1.2, 1.9)],
        [Symbol("psi_pi"), "response to inflation", 12.5, 3.0, Interval(-0.25, 50, high_at_bound=True)],
        [
            Symbol("psi"),
            "debt elasticity",
            Number(0.00094, at_bound=True),
            1.2e-7,
            Interval(1e-6, 0.02, True),
        ],
    ],
    note=["Intervals for ", Symbol("rho_mu"), " and the rest are percentiles."],
)


def labels_table(labels):
    rows = [[label, Symbol(label), -1.5] for label in labels]
    return Table(
        "labels", labels[0], [labels[0], "as a symbol", "value"], [Group(labels[-1]), *rows], labels[0]
    )


def wide_table(rows=50, columns=10):
    values = np.random.default_rng(0).normal(size=(rows, columns)) * 10.0 ** (np.arange(columns) % 3 - 1)
    body = [[f"row {i}", *row] for i, row in enumerate(values)]
    body[1][1] = None
    titles = ["name", *(Symbol(f"std(c_{i})") for i in range(columns))]
    return Table("wide", "Many columns", titles, body, sortable=True, report_only=True)


def decay_figure(name, titles):
    def draw(figure):
        from dsgefit.report import plots

        years = np.arange(21)
        for index, axes in enumerate(plots.panels(figure, titles, x="years", y="% from steady state")):
            path = 0.8**years * (-0.1) ** (index % 4 - 1)
            plots.band(axes, years, 0.6 * path, 1.4 * path, label="90% band")
            axes.plot(years, path, label="model", **plots.line(0))
            axes.plot(
                years, path * 0.9**years, label=plots.label(["low ", Symbol("rho_mu")]), **plots.line(1)
            )
            plots.zero_line(axes)
        plots.legend(figure)

    return Figure(name, ["Decay at the rate ", Symbol("rho_mu"), "."], draw)


class SpecimenRecord(ResultRecord, frozen=True, kw_only=True):
    title: str
    figures: int


class Specimen(Stored):
    kind = "specimen"
    record_type = SpecimenRecord

    def document(self):
        titles = [Symbol("y"), Symbol("psi_pi"), Symbol("dbar"), "output", "$\\frac{$", "中 hours"]
        figures = [decay_figure(f"decay{i}", titles) for i in range(self.record.figures)]
        answer = [
            Paragraph(["The model matches ", Symbol("std(y)"), " but not ", Symbol("corr(pi,y(-1))"), "."]),
            Warnings(self.warnings),
            PARAMETERS,
        ]
        return Document(
            self.record.title,
            "A specimen of every block",
            [
                Section("Answer", answer),
                Section("Labels", [labels_table(AWKWARD), Bullets(AWKWARD, report_only=True)]),
                Section("Figures", [*figures, wide_table()]),
                Section("To run this again", [Command("dsgefit report '<a>'")], report_only=True),
            ],
        )


def specimen(title="Specimen", figures=0, warnings=("The sample is short.",), **more):
    fields = {"title": title, "figures": figures, "warnings": warnings, "provenance": provenance()}
    return Specimen(fields | more)
