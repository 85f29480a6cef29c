"""Tables with a column for each run."""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import partial

from data_pipeline.prose import listed
from dsgefit.compare.record import Run
from dsgefit.fit.figures.estimates import intervals
from dsgefit.fit.parts.common import (
    Words,
    figures,
    given_cell,
    percent,
    product_symbol,
)
from dsgefit.fit.parts.moments import moment_cell
from dsgefit.fit.parts.parameters import interval_cell
from dsgefit.fit.record import Moment
from dsgefit.report.document import (
    Block,
    Cell,
    Group,
    Number,
    Symbol,
    Table,
)

Runs = Mapping[str, Run]

TERMINAL_ROWS = 24


def union(groups: Iterable[Iterable[str]]) -> list[str]:
    return list(dict.fromkeys(name for group in groups for name in group))


def _by_run(subject: str, values: Mapping[str, str]) -> str:
    users = {value: [run for run in values if values[run] == value] for value in values.values()}
    parts = [f"{value} in {listed(runs)}" if len(users) > 1 else value for value, runs in users.items()]
    return f"{subject}: {'; '.join(parts)}."


def estimates_table(runs: Runs) -> Table:
    estimated = union(run.parameters for run in runs.values())
    fixed = [name for name in union(run.fixed for run in runs.values()) if name not in estimated]
    products = {name: row.times for run in runs.values() for name, row in run.scale_free.items()}
    groups: dict[str, list[list[Cell]]] = {
        "Estimated": [[Symbol(name), *(_value(run, name) for run in runs.values())] for name in estimated],
        "Derived": [
            [
                Symbol(name),
                *(run.derived[name].estimate if name in run.derived else None for run in runs.values()),
            ]
            for name in union(run.derived for run in runs.values())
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


def interval_blocks(runs: Runs) -> list[Block]:
    names = union(run.parameters for run in runs.values())
    found = [(name, [run.parameters.get(name) for run in runs.values()]) for name in names]
    quantities = [{**run.parameters, **run.derived} for run in runs.values()]
    rows: list[list[Cell]] = [
        [Symbol(name), *(interval_cell(own[name]) if name in own else None for own in quantities)]
        for name in union([names, *(run.derived for run in runs.values())])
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


def moments_table(runs: Runs) -> Table:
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
    long = len(found) > TERMINAL_ROWS
    return Table(
        "moments", "Moments of the data and the model", columns, _grouped(groups), note, report_only=long
    )
