"""The page of `compare`: a column for each run."""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any

from data_pipeline.prose import listed
from dsgefit.compare.record import ComparisonRecord, Run
from dsgefit.fit.figures.estimates import intervals
from dsgefit.fit.parts.common import (
    Words,
    figures,
    given_cell,
    percent,
    product_symbol,
)
from dsgefit.fit.parts.data import repeat_section
from dsgefit.fit.parts.moments import moment_cell
from dsgefit.fit.parts.parameters import interval_cell
from dsgefit.fit.record import Moment
from dsgefit.report.document import (
    Block,
    Bullets,
    Cell,
    Document,
    Group,
    Number,
    Paragraph,
    Section,
    Symbol,
    Table,
    Warnings,
)

Runs = Mapping[str, Run]

_TERMINAL_ROWS = 24
_CONSEQUENCES = {"data_hash": "the data's values", "model_hash": "the model's text"}


def comparison_page(record: ComparisonRecord) -> Document:
    runs = record.runs
    cautions = [f"{name}: {text}" for name, run in runs.items() for text in run.warnings]
    citations = _union(run.citations for run in runs.values())
    return Document(
        f"{listed(runs)} compared",
        listed(dict.fromkeys(run.title for run in runs.values())),
        [
            Section("", [*_differences(record.differences, runs), Warnings(record.warnings)]),
            Section("Estimates", [_estimates(runs), *_intervals(runs)]),
            Section("Data against model", [_moments(runs)]),
            Section("The runs' warnings", [Bullets(cautions)], report_only=True),
            Section("Sources", [Bullets(citations)], report_only=True),
            repeat_section(record.provenance),
        ],
    )


def _union(groups: Iterable[Iterable[str]]) -> list[str]:
    return list(dict.fromkeys(name for group in groups for name in group))


def _by_run(subject: str, values: Mapping[str, str]) -> str:
    users = {value: [run for run in values if values[run] == value] for value in values.values()}
    parts = [f"{value} in {listed(runs)}" if len(users) > 1 else value for value, runs in users.items()]
    return f"{subject}: {'; '.join(parts)}."


def _differences(differences: Mapping[str, Mapping[str, Any]], runs: Runs) -> list[Block]:
    if not differences:
        return [Paragraph("The runs have the same settings, data and model.")]
    rows: list[list[Cell]] = [
        [key, *(_setting(key, values[run]) for run in runs)] for key, values in differences.items()
    ]
    topics = dict.fromkeys(_CONSEQUENCES.get(key, key.partition(".")[0]) for key in differences)
    return [
        Paragraph(f"The runs differ in {listed(topics)}."),
        Table(
            "differences", "What differs", ["setting", *runs], rows, report_only=len(rows) > _TERMINAL_ROWS
        ),
    ]


def _setting(key: str, value: Any) -> str | None:
    if isinstance(value, tuple):
        return "a matrix" if key == "weights" else ", ".join(map(str, value))
    return None if value is None else str(value)[: 8 if key in _CONSEQUENCES else None]


def _estimates(runs: Runs) -> Table:
    estimated = _union(run.parameters for run in runs.values())
    fixed = [name for name in _union(run.fixed for run in runs.values()) if name not in estimated]
    products = {name: row.times for run in runs.values() for name, row in run.scale_free.items()}
    groups: dict[str, list[list[Cell]]] = {
        "Estimated": [[Symbol(name), *(_value(run, name) for run in runs.values())] for name in estimated],
        "Derived": [
            [
                Symbol(name),
                *(run.derived[name].estimate if name in run.derived else None for run in runs.values()),
            ]
            for name in _union(run.derived for run in runs.values())
        ],
        "Free of units": [
            [
                product_symbol(name, times),
                *(_product(run, name) for run in runs.values()),
            ]
            for name, times in products.items()
        ],
        "Fixed, and not the same in every run": [
            [Symbol(name), *(run.fixed.get(name) for run in runs.values())]
            for name in fixed
            if len({run.fixed.get(name) for run in runs.values()}) > 1
        ],
        "Fit": [
            [
                "objective",
                *(Number(0.0, decimals=0) if run.exact else Number(run.objective) for run in runs.values()),
            ]
        ],
    }
    return Table(
        "parameters", "Parameters", ["parameter", *runs], _grouped(groups), _caveats(runs, estimated)
    )


def _grouped(groups: Mapping[str, Sequence[list[Cell]]]) -> list[list[Cell] | Group]:
    rows: list[list[Cell] | Group] = []
    for title, members in groups.items():
        rows += [Group(title), *members] if members else []
    return rows


def _value(run: Run, name: str) -> Cell:
    if row := run.parameters.get(name):
        return Number(row.estimate, at_bound=row.at_bound)
    return given_cell(run.fixed[name]) if name in run.fixed else None


def _product(run: Run, name: str) -> Cell:
    row = run.scale_free.get(name)
    return Number(row.estimate, at_bound=run.parameters[name].at_bound) if row else None


def _caveats(runs: Runs, estimated: Sequence[str]) -> Words:
    words: Words = []
    for name in estimated:
        if holding := [label for label, run in runs.items() if name in run.fixed]:
            words += [Symbol(name), f" is fixed in {listed(holding)}. "]
    problems = {frozenset((row.name, row.data, row.weight) for row in run.targets) for run in runs.values()}
    if len(problems) > 1:
        words.append("The targets or their weights differ, so a lower objective need not be a better fit.")
    if any(run.exact for run in runs.values()):
        words.append(" An objective of 0 is an exact fit.")
    return words


def _intervals(runs: Runs) -> list[Block]:
    names = _union(run.parameters for run in runs.values())
    found = [(name, [run.parameters.get(name) for run in runs.values()]) for name in names]
    rows: list[list[Cell]] = [
        [Symbol(name), *(interval_cell(row) if row else None for row in each)] for name, each in found
    ]
    inference = {name: run.inference for name, run in runs.items()}
    note = _by_run(
        "Intervals",
        {
            name: "none" if row.interval == "none" else f"{percent(row.level)} {row.interval}"
            for name, row in inference.items()
        },
    )
    return [
        Table("intervals", "Intervals", ["parameter", *runs], rows, note),
        *figures("estimates", f"The estimates. {note}", partial(intervals, list(runs)), found, most=10),
    ]


def _moments(runs: Runs) -> Table:
    """Runs on the same data share one column for them."""
    found: dict[tuple[str, str], dict[str, Moment]] = {}
    for name, run in runs.items():
        for row in run.moments:
            found.setdefault((row.name, row.unit), {})[name] = row
    shared = all(len({row.data for row in each.values()}) == 1 for each in found.values())
    sides = ["model"] if shared else ["data", "model"]
    groups: dict[str, list[list[Cell]]] = {"Targeted": [], "Targeted in some runs": [], "Not targeted": []}
    for (moment, unit), each in found.items():
        first, count = next(iter(each.values())), sum(row.targeted for row in each.values())
        values = [first.data] if shared else []
        values += [getattr(each.get(run), side, math.nan) for run in runs for side in sides]
        group = "Targeted" if count == len(runs) else "Targeted in some runs" if count else "Not targeted"
        groups[group].append([Symbol(moment), unit, *(moment_cell(value, first) for value in values)])
    columns = ["moment", "unit", "data"] if shared else ["moment", "unit"]
    columns += [f"{run} {side}" for run in runs for side in sides]
    filters = {
        name: ", ".join(dict.fromkeys(row.filter for row in run.moments)) for name, run in runs.items()
    }
    note = _by_run("The data's filter", filters)
    long = len(found) > _TERMINAL_ROWS
    return Table(
        "moments", "Moments of the data and the model", columns, _grouped(groups), note, report_only=long
    )
