"""What the estimates rest on: the profiles, the bootstrap and the search."""

from functools import partial

from data_pipeline.prose import counted, listed
from dsgefit.pages.drawings import estimates as drawings
from dsgefit.pages.parts.common import (
    exact_note,
    figures,
    is_negligible,
    objective_cell,
    percent,
)
from dsgefit.pages.parts.parameters import bootstrap_name
from dsgefit.report.document import Block, Cell, Figure, Number, Paragraph, Symbol, Table
from dsgefit.stored import Content

_MOST_MINIMA = 8  # besides which only rivals are listed
_TERMINAL_RIVALS = 12


def uncertainty_figures(content: Content) -> list[Figure]:
    level, parameters = percent(content["inference"]["level"]), content["parameters"]
    curves = [parameters[name] | curve | {"name": name} for name, curve in content["profiles"].items()]
    caption = (
        "The profiles behind the intervals: how far the objective rises when one parameter is held at a "
        f"value and the others are estimated again. The {level} interval spans the values whose rise is "
        "below the cut-off, which may vary along the curve."
    )
    made = figures("profiles", caption, partial(drawings.profiles, level), curves)
    if not (bootstrap := content["bootstrap"]):
        return made
    draws = [
        parameters[name] | {"draws": values, "name": name}
        for name, values in bootstrap["estimates"].items()
        if values
    ]
    caption = (
        f"The estimates in {bootstrap_name(bootstrap)}. The outermost bars also hold any draws beyond them, "
        f"at most 1% on each side. The shading is the {content['inference']['interval']} interval."
    )
    return made + figures("bootstrap", caption, partial(drawings.distributions, level), draws)


def search_blocks(content: Content) -> list[Block]:
    """The terminal shows the minima only if one rivals the best."""
    search = content["search"]
    minima, rivals = search["minima"], sum(row["rival"] for row in search["minima"])
    table = _minima(content, report_only=not 0 < rivals <= _TERMINAL_RIVALS)
    blocks: list[Block] = [Paragraph(_search_sentence(search, rivals), report_only=not rivals), table]
    if len(minima) > 1:
        ends = sorted(0.0 if is_negligible(x, content) else x for x in search["objectives"] if x is not None)
        caption = "The objective at which each start ended, best first. Each step is a local minimum."
        blocks.append(Figure("search", caption, partial(drawings.search, ends)))
    return blocks


def _search_sentence(search: Content, rivals: int) -> str:
    minima, failed = search["minima"], search["infeasible"]
    text = f"Of {counted(search['starts'], 'start')}, {minima[0]['starts']} reached the best minimum."
    if others := len(minima) - 1:
        alone = "which fits about as well" if rivals else "which fits worse"
        several = f"of which {rivals or 'none'} fit{'s' * (rivals < 2)} about as well"
        text += f" The search found {counted(others, 'other')}, {alone if others == 1 else several}."
    if failed:
        text += f" Starts that failed: {listed(f'{reason} ({count})' for reason, count in failed.items())}."
    return text


def _minima(content: Content, report_only: bool) -> Table:
    names, minima = list(content["parameters"]), content["search"]["minima"]
    rows: list[list[Cell]] = [
        [
            "best" if not index else "rival" if row["rival"] else "worse",
            objective_cell(row["objective"], content),
            row["starts"],
            *(Number(row["parameters"][name]) for name in names),
        ]
        for index, row in enumerate(minima)
        if index < _MOST_MINIMA or row["rival"]
    ]
    note = f"result.json has all {len(minima)}." * (len(rows) < len(minima))
    note = (note + exact_note([minima[0]["objective"]], content)).strip()
    columns = ["minimum", "objective", "starts"]
    title = "The minima that the starts found"
    return Table("minima", title, [*columns, *map(Symbol, names)], rows, note, report_only=report_only)
