"""What the estimates rest on: the profiles, the bootstrap and the search."""

from functools import partial
from math import isfinite

from data_pipeline.prose import counted, listed
from dsgefit.fit.figures import estimates as drawings
from dsgefit.fit.parts.common import (
    exact_note,
    figures,
    objective_cell,
    percent,
)
from dsgefit.fit.parts.parameters import bootstrap_name
from dsgefit.fit.record import EstimateRecord, FitRecord, Search
from dsgefit.report.document import Block, Cell, Figure, Number, Paragraph, Symbol, Table

_MOST_MINIMA = 8  # besides which only rivals are listed
_TERMINAL_RIVALS = 12


def uncertainty_figures(record: FitRecord) -> list[Figure]:
    level, parameters = percent(record.inference.level), record.parameters
    curves = [(name, parameters[name], curve) for name, curve in record.profiles.items()]
    caption = (
        "The profiles behind the intervals: how far the objective rises when one parameter is held at a "
        f"value and the others are estimated again. The {level} interval spans the values whose rise is "
        "below the cut-off, which may vary along the curve."
    )
    made = figures("profiles", caption, partial(drawings.profiles, level), curves)
    if not (bootstrap := record.bootstrap):
        return made
    draws = [(name, parameters[name], values) for name, values in bootstrap.estimates.items() if values]
    caption = (
        f"The estimates in {bootstrap_name(bootstrap)}. The outermost bars also hold any draws beyond them, "
        f"at most 1% on each side. The shading is the {record.inference.interval} interval."
    )
    return made + figures("bootstrap", caption, partial(drawings.distributions, level), draws)


def search_blocks(record: EstimateRecord) -> list[Block]:
    """The terminal shows the minima only if one rivals the best."""
    if record.estimator.evaluate:
        return []
    search = record.search
    minima, rivals = search.minima, len(search.rivals)
    table = _minima(record, report_only=not 0 < rivals <= _TERMINAL_RIVALS)
    blocks: list[Block] = [Paragraph(_search_sentence(search, rivals), report_only=not rivals), table]
    if len(minima) > 1:
        ends = sorted(0.0 if record.is_exact(x) else x for x in search.objectives if isfinite(x))
        caption = "The objective at which each start ended, best first. Each step is a local minimum."
        blocks.append(Figure("search", caption, partial(drawings.search, ends)))
    return blocks


def _search_sentence(search: Search, rivals: int) -> str:
    minima, failed = search.minima, search.infeasible
    text = f"Of {counted(search.starts, 'start')}, {minima[0].starts} reached the best minimum."
    if others := len(minima) - 1:
        alone = "which fits about as well" if rivals else "which fits worse"
        several = f"of which {rivals or 'none'} {'fits' if rivals < 2 else 'fit'} about as well"
        text += f" The search found {counted(others, 'other')}, {alone if others == 1 else several}."
    if failed:
        text += f" Starts that failed: {listed(f'{reason} ({count})' for reason, count in failed.items())}."
    return text


def _minima(record: EstimateRecord, report_only: bool) -> Table:
    names, minima = list(record.parameters), record.search.minima
    rows: list[list[Cell]] = [
        [
            "best" if not index else "rival" if row.rival else "worse",
            objective_cell(row.objective, record),
            row.starts,
            *(Number(row.parameters[name]) for name in names),
        ]
        for index, row in enumerate(minima)
        if index < _MOST_MINIMA or row.rival
    ]
    note = f"result.json has all {len(minima)}." if len(rows) < len(minima) else ""
    note = (note + exact_note([minima[0].objective], record)).strip()
    columns = ["minimum", "objective", "starts"]
    title = "The minima that the starts found"
    return Table("minima", title, [*columns, *map(Symbol, names)], rows, note, report_only=report_only)
