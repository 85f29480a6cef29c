"""The page of `contrast`: which model fits, then a column for each."""

from collections.abc import Mapping
from functools import partial

from data_pipeline.prose import counted, listed
from dsgefit.compare.record import Run
from dsgefit.compare.tables import estimates_table, interval_blocks
from dsgefit.contrast.figures import draw_misfits
from dsgefit.contrast.record import ContrastRecord
from dsgefit.contrast.verdicts import Fits, p_value_of
from dsgefit.fit.assessment import outside
from dsgefit.fit.parts.common import objective_cell, span, with_symbols
from dsgefit.fit.parts.data import repeat_section, source_sections
from dsgefit.fit.parts.moments import moment_cell
from dsgefit.fit.record import BAND_REACH, Moment
from dsgefit.report.document import (
    Block,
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
    Warnings,
)


def contrast_page(record: ContrastRecord) -> Document:
    fits, first = record.fits, next(iter(record.fits.values()))
    names = [*first.fixed, *(row.name for row in first.moments)]
    verdict, *reasons = (with_symbols(text, names) for text in record.assessment)
    runs = {name: Run.of(fit) for name, fit in fits.items()}
    weights = first.estimator.weights
    caption = "How far each model is from each target. A point outside the band is a miss."
    misfits = partial(draw_misfits, {name: fit.targets for name, fit in fits.items()})
    return Document(
        f"Which model fits {record.title}?",
        f"{span(first.sample)}. {listed(fits)}, on the same {counted(len(first.targets), 'target')} with "
        f"{weights if isinstance(weights, str) else 'your own'} weights.",
        [
            Section("", [Paragraph(verdict), Bullets(reasons), _models(fits), _pairs(record)]),
            Section("Data against the models", [Figure("misfits", caption, misfits), _moments(fits)]),
            Section("Estimates", [estimates_table(runs), *interval_blocks(runs)]),
            Section("Which shock explains what", _shares(fits)),
            Section("", [Warnings(record.warnings)]),
            source_sections(first)[0],
            repeat_section(record.provenance),
        ],
    )


def _models(fits: Fits) -> Table:
    rows: list[list[Cell]] = [
        [
            name,
            len(fit.parameters),
            objective_cell(fit.objective, fit),
            fit.specification_test.spare_moments if fit.specification_test else 0,
            Number(p_value_of(fit), decimals=3),
            len(outside(fit.targets)),
        ]
        for name, fit in fits.items()
    ]
    note = (
        "A small p-value rejects the model by its specification test. A target is missed if the model is "
        f"more than {BAND_REACH} standard errors from the data."
    )
    columns = ["model", "parameters", "objective", "spare moments", "p-value", "targets missed"]
    return Table("models", "Each model by itself", columns, rows, note)


def _pairs(record: ContrastRecord) -> Table:
    rows: list[list[Cell]] = [
        [
            *pair.models,
            Number(pair.gap),
            pair.nested,
            Number(pair.p_value, decimals=3),
            pair.better or "neither",
        ]
        for pair in record.pairs
    ]
    methods = dict.fromkeys((pair.nested, pair.method) for pair in record.pairs)
    tests = [f"A {'nested' if nested else 'non-nested'} pair is tested by {how}." for nested, how in methods]
    note = " ".join(["The gap is the first model's objective less the second's.", *tests])
    columns = ["first", "second", "gap", "nested", "p-value", "better at 5%"]
    return Table("pairs", "Is the gap more than sampling noise?", columns, rows, note)


def _moments(fits: Fits) -> Table:
    first = next(iter(fits.values()))
    by_model: list[Mapping[str, Moment]] = [{row.name: row for row in fit.moments} for fit in fits.values()]
    rows: list[list[Cell] | Group] = []
    for heading, targeted in (("Targeted", True), ("Not targeted", False)):
        members = [row for row in first.moments if row.targeted == targeted]
        rows += [Group(heading)] if members else []
        for row in members:
            models = [moment_cell(own[row.name].model, row) if row.name in own else None for own in by_model]
            rows.append(
                [Symbol(row.name), moment_cell(row.data, row), moment_cell(row.data_se, row), *models]
            )
    title = f"Moments of the data and the models: {first.moments[0].filter}"
    note = "Standard deviations are in percent."
    return Table("moments", title, ["moment", "data", "std. error", *fits], rows, note)


def _shares(fits: Fits) -> list[Block]:
    several = {name: fit for name, fit in fits.items() if len(fit.responses) > 1 and fit.variance_shares}
    series = list(dict.fromkeys(name for fit in several.values() for name in fit.variance_shares))
    rows: list[list[Cell] | Group] = []
    for name, fit in several.items():
        rows.append(Group(name))
        for shock in fit.responses:
            shares = [fit.variance_shares.get(x, {}).get(shock) for x in series]
            rows.append([Symbol(shock), fit.labels.get(shock, ""), *(Number(x, decimals=2) for x in shares)])
    columns: list[str | Symbol] = ["shock", "meaning", *map(Symbol, series)]
    return [Table("variance_shares", "Share of each shock in each variance", columns, rows)] if rows else []
