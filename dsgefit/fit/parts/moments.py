"""The moments of data and model, side by side in tables."""

import math
from collections.abc import Sequence
from dataclasses import replace

from data_pipeline.prose import counted
from dsgefit.fit.record import DataRecord, FitRecord, Moment
from dsgefit.report.document import Block, Cell, Group, Number, Paragraph, Symbol, Table, optional_columns
from dsgefit.report.numbers import format_number

_TERMINAL_ROWS, _WORST = 24, 10


def moment_tables(record: DataRecord) -> list[Block]:
    """All the moments; if they are too many for the terminal, it gets those that the model misses most."""
    rows = record.moments
    table = _table("moments", record, rows)
    if len(rows) <= _TERMINAL_ROWS or not isinstance(record, FitRecord):
        return [table]
    largest = _table("largest_misses", record, sorted(rows, key=_badness, reverse=True)[:_WORST])
    largest = replace(largest, title=f"{largest.title}. The {_WORST} largest misses of {len(rows)}")
    return [largest, replace(table, report_only=True)]


def objective_sentence(record: FitRecord) -> Paragraph:
    test = record.specification_test
    size = "0, an exact fit" if record.is_exact(record.objective) else format_number(record.objective)
    estimated = "" if record.estimator.evaluate else f", {counted(len(record.parameters), 'parameter')}"
    text = (
        f"With {counted(len(record.targets), 'target')}{estimated} and {_weights(record)} weights, the "
        f"objective is {size}."
    )
    if test and math.isfinite(test.p_value):
        text += (
            f" Specification test, with {counted(test.spare_moments, 'spare moment')}: "
            f"p = {test.p_value:.3f}, from {test.method}."
        )
        if math.isfinite(test.chi2_p_value):
            text += f" From the χ² distribution, which needs a long sample, p = {test.chi2_p_value:.3f}."
    return Paragraph(text)


def driver_tables(record: FitRecord) -> list[Table]:
    """Each target's part in the specification test. The terminal shows it only after a rejection."""
    if not (test := record.specification_test) or not test.contributions:
        return []
    parts = sorted(test.contributions.items(), key=lambda item: (item[1].p_value, -item[1].share))
    rows: list[list[Cell]] = [
        [Symbol(name), Number(part.share, decimals=3), Number(part.p_value, decimals=3)]
        for name, part in parts
    ]
    note = "p is how often a true model misses any target as badly, given that target's sampling noise."
    title, columns = "Which targets drive the specification test", ["target", "share of the objective", "p"]
    quiet = not test.drivers or len(rows) > _TERMINAL_ROWS
    return [Table("test", title, columns, rows, note, report_only=quiet)]


def _weights(record: FitRecord) -> str:
    weights = record.estimator.weights
    stages = (
        weights
        if isinstance(weights, list | tuple) and any(isinstance(x, str) for x in weights)
        else [weights]
    )
    return ", then ".join(stage if isinstance(stage, str) else "your own" for stage in stages)


def moment_cell(value: float | None, row: Moment) -> Number:
    return Number(value, decimals=3) if row.unit in ("correlation", "ratio") else Number(value)


def _table(name: str, record: DataRecord, moments: Sequence[Moment]) -> Table:
    fitted, errors = isinstance(record, FitRecord), any(math.isfinite(row.data_se) for row in moments)
    filters = list(dict.fromkeys(row.filter for row in moments))
    ordered = sorted(moments, key=lambda row: not row.targeted)
    rows: list[Sequence[Cell] | Group] = []
    for index, row in enumerate(ordered):
        if not index or row.targeted != ordered[index - 1].targeted:
            rows.append(Group("Targeted" if row.targeted else "Not targeted"))
        numbers = [moment_cell(value, row) for value in (row.data, row.data_se, row.model)]
        rows.append([Symbol(row.name), row.unit, row.filter, *numbers, Number(row.misfit, decimals=1)])
    shown = {
        "moment": True,
        "unit": any(row.unit for row in moments),
        "filter": len(filters) > 1,  # one for all is named in the title, which leaves the table narrow
        "data": True,
        "std. error": errors,
        "model": fitted,
        "misfit": fitted and errors,
    }
    hidden = [key for key in ("unit", "filter") if not shown[key]] + (["weight"] if fitted else [])
    extras = {key: [getattr(row, key) for row in ordered] for key in hidden}
    title = "Moments of the data and the model" if fitted else "Moments of the data"
    if len(filters) == 1:
        title += f": {filters[0]}"
    return Table(name, title, *optional_columns(shown, rows), _note(record, moments, errors), extras=extras)


def _note(record: DataRecord, moments: Sequence[Moment], errors: bool) -> str:
    notes = [f"Standard errors are {'Newey-West' if record.series else 'as given'}."] if errors else []
    if isinstance(record, FitRecord):
        notes += ["Misfit is the model less the data, in standard errors."] if errors else []
        notes += _model_side(record, moments) if record.series else []
    return " ".join(notes)


def _model_side(record: FitRecord, moments: Sequence[Moment]) -> list[str]:
    settings = record.estimator
    if settings.method == "smm" and settings.model_moments == "population":
        return ["The model's moments are those of one long simulation, unfiltered."]
    if settings.method == "smm":
        return ["The model's moments are simulated in samples of the same length, filtered alike."]
    kind = "expected in samples of the same length, filtered alike"
    if settings.model_moments == "population":
        kind = "the population's, unfiltered"
    responses = [row.statistic.shock is not None for row in moments]
    if not any(responses):
        return [f"The model's moments are {kind}."]
    notes = ["The data's responses are local projections; the model's are exact."]
    return notes if all(responses) else [*notes, f"The model's other moments are {kind}."]


def _badness(row: Moment) -> tuple[float, float]:
    """The miss in standard errors, and failing those its share of the objective."""
    contribution = row.weight * (row.model - row.data) ** 2 if row.targeted else 0.0
    return abs(row.misfit) if math.isfinite(row.misfit) else 0.0, contribution
