"""The estimates under other choices."""

from collections.abc import Iterator, Sequence
from functools import partial
from math import isfinite, nan

from data_pipeline.prose import listed
from dsgefit.fit.parts.common import figures, objective_cell, percent, with_symbols
from dsgefit.report.document import Block, Bullets, Cell, Group, Number, Symbol, Table, Text
from dsgefit.sensitivity import figures as drawings
from dsgefit.sensitivity.parts.effects import comparable_names
from dsgefit.sensitivity.record import Reestimate, SensitivityRecord

_TERMINAL_PARAMETERS = 10
_SMALLEST_MOVE = 1e-6  # relative: less than this past an end of the interval is the search's own error


def reestimate_blocks(record: SensitivityRecord) -> list[Block]:
    if not (runs := record.reestimates):
        return []
    names = [*record.fixed, *(row.name for row in record.moments)]
    labels: dict[str, list[str]] = {}  # the runs of which each remark is true
    for run in runs:
        for remark in _remarks(run, record):
            labels.setdefault(remark, []).append(run.label)
    remarks = [
        with_symbols(f"{'; '.join(group)}: {remark[0].lower()}{remark[1:]}", [*names, *record.parameters])
        for remark, group in labels.items()
    ]
    return [_table(record, names), Bullets(remarks), *_figures(record, names)]


def own_run(record: SensitivityRecord) -> Reestimate:
    """The main fit, in the shape of a re-estimate."""
    return Reestimate(
        group="",
        label="this fit",
        estimates={name: row.estimate for name, row in record.parameters.items()},
        scale_free={name: row.estimate for name, row in record.scale_free.items()},
        derived={name: row.estimate for name, row in record.derived.items()},
        at_bound=tuple(name for name, row in record.parameters.items() if row.at_bound),
        objective=record.objective,
        comparable=True,
        largest_miss=max((abs(row.misfit) for row in record.targets if row.has_error), default=nan),
    )


def outside_interval(run: Reestimate, record: SensitivityRecord) -> list[str]:
    """The parameters that a re-estimate takes out of the main fit's intervals."""
    outside = []
    for name, value in run.estimates.items():
        own = record.parameters[name]
        (low, high), slack = own.interval, _SMALLEST_MOVE * abs(own.estimate)
        if value < low - slack or value > high + slack:
            outside.append(name)
    return outside


def _table(record: SensitivityRecord, names: Sequence[str]) -> Table:
    runs, parameters = [own_run(record), *record.reestimates], list(record.parameters)
    products = [name for name in comparable_names(record) if name not in parameters]
    misses = isfinite(runs[0].largest_miss)
    columns: list[Text] = ["variant", *map(Symbol, [*parameters, *products, *record.derived]), "objective"]
    if misses:
        columns.append("miss")
    rows: list[Sequence[Cell] | Group] = []
    for index, run in enumerate(runs):
        if index and run.group != runs[index - 1].group:
            rows.append(Group(run.group.capitalize()))
        cells = [None] * (len(columns) - 1) if run.failure else list(_cells(run, record))
        rows.append([with_symbols(run.label, names), *cells[: len(columns) - 1]])
    note = (
        "The objective is shown only where the targets and weights are this fit's: the others cannot be "
        "compared with it."
    )
    if misses:
        note += " Miss is the largest gap between a target and the model, in standard errors."
    if any(run.failure for run in runs):
        note += " A row of dashes could not be estimated."
    extras = {"failure": [run.failure or "" for run in runs]}
    large = len(parameters) + len(record.derived) > _TERMINAL_PARAMETERS
    return Table("reestimates", "Re-estimates", columns, rows, note, report_only=large, extras=extras)


def _cells(run: Reestimate, record: SensitivityRecord) -> Iterator[Cell]:
    for values in (run.estimates, run.scale_free):
        yield from (Number(value, at_bound=name in run.at_bound) for name, value in values.items())
    yield from (Number(run.derived.get(name)) for name in record.derived)
    yield objective_cell(run.objective, record) if run.comparable else None
    yield Number(run.largest_miss, decimals=1)


def _remarks(run: Reestimate, record: SensitivityRecord) -> list[str]:
    if run.failure:
        return [f"Not estimated. {run.failure}"]
    changed = [f"{name} = {value:.3g}" for name, value in run.fixed.items() if value != record.fixed[name]]
    remarks = []
    if changed not in ([], [run.label]):
        remarks.append(f"It has {listed(changed)}.")
    if run.flat:
        remarks.append(f"It does not identify {listed(run.flat)}: other values fit as well.")
    if run.rivals and not run.flat:
        remarks.append("Another minimum fits about as well.")
    if not run.settled and not run.flat:
        remarks.append("The search may have missed the best minimum.")
    return [*remarks, *(text for text in run.warnings if text not in record.warnings)]


def _figures(record: SensitivityRecord, names: Sequence[str]) -> list[Block]:
    runs = [own_run(record), *(run for run in record.reestimates if not run.failure)]
    if len(runs) == 1:
        return []
    level = percent(record.inference.level)
    draw = partial(drawings.reestimates, [with_symbols(run.label, names) for run in runs], runs, level)
    caption = "The estimates under each choice. A log scale shows a far lower bound at its left edge."
    if record.scale_free:
        caption += (
            " Parameters that multiply levels move with the steady state: compare their products above."
        )
    return list(figures("reestimates", caption, draw, list(record.parameters.items()), most=6))
