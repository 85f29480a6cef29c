"""The estimates under other choices."""

from collections.abc import Iterator, Sequence
from functools import partial

from data_pipeline.prose import listed
from dsgefit.fit.parts.common import Words, figures, objective_cell, percent, with_symbols
from dsgefit.report.document import Block, Bullets, Cell, Group, Number, Symbol, Table, Text
from dsgefit.sensitivity import figures as drawings
from dsgefit.sensitivity.parts.effects import comparable_names
from dsgefit.stored.result import Content

_TERMINAL_PARAMETERS = 10
_SMALLEST_MOVE = 1e-6  # relative: less than this past an end of the interval is the search's own error


def reestimate_blocks(content: Content) -> list[Block]:
    if not (runs := content["reestimates"]):
        return []
    names = [*content["fixed"], *(row["name"] for row in content["moments"])]
    remarks = [
        [*with_symbols(run["label"], names), ": ", *words] for run in runs if (words := _remark(run, content))
    ]
    return [_table(content, names), Bullets(remarks), *_figures(content, names)]


def own_run(content: Content) -> Content:
    """The main fit, in the shape of a re-estimate."""
    targeted = [row for row in content["moments"] if row["targeted"] and row["data_se"]]
    return {
        "label": "this fit",
        "failure": None,
        "estimates": {name: row["estimate"] for name, row in content["parameters"].items()},
        "scale_free": {name: row["estimate"] for name, row in content["scale_free"].items()},
        "at_bound": [name for name, row in content["parameters"].items() if row["at_bound"]],
        "objective": content["objective"],
        "comparable": True,
        "largest_miss": max(
            (abs(((row["model"] - row["data"]) / row["data_se"])) for row in targeted), default=None
        ),
    }


def outside_interval(run: Content, content: Content) -> list[str]:
    """The parameters that a re-estimate takes out of the main fit's intervals."""
    return [
        name
        for name, row in content["parameters"].items()
        if None not in row["interval"] and not run["failure"]
        if max(row["interval"][0] - run["estimates"][name], run["estimates"][name] - row["interval"][1])
        > _SMALLEST_MOVE * abs(row["estimate"])
    ]


def _table(content: Content, names: Sequence[str]) -> Table:
    runs, parameters = [own_run(content), *content["reestimates"]], list(content["parameters"])
    products = [name for name in comparable_names(content) if name not in parameters]
    misses = runs[0]["largest_miss"] is not None
    columns: list[Text] = ["variant", *map(Symbol, parameters + products), "objective", *["miss"] * misses]
    rows: list[Sequence[Cell] | Group] = []
    for index, run in enumerate(runs):
        if index and run["group"] != runs[index - 1].get("group"):
            rows.append(Group(run["group"].capitalize()))
        cells = [None] * (len(columns) - 1) if run["failure"] else list(_cells(run, content))
        rows.append([with_symbols(run["label"], names), *cells[: len(columns) - 1]])
    note = (
        "The objective is shown only where the targets and weights are this fit's: the others cannot be "
        "compared with it."
    )
    note += " Miss is the largest gap between a target and the model, in standard errors." * misses
    note += " A row of dashes could not be estimated." * any(run["failure"] for run in runs)
    extras = {"failure": [run["failure"] or "" for run in runs]}
    large = len(parameters) > _TERMINAL_PARAMETERS
    return Table("reestimates", "Re-estimates", columns, rows, note, report_only=large, extras=extras)


def _cells(run: Content, content: Content) -> Iterator[Cell]:
    for key in ("estimates", "scale_free"):
        yield from (Number(value, at_bound=name in run["at_bound"]) for name, value in run[key].items())
    yield objective_cell(run["objective"], content) if run["comparable"] else None
    yield Number(run["largest_miss"], decimals=1)


def _remark(run: Content, content: Content) -> Words:
    if run["failure"]:
        return [f"not estimated. {run['failure']}"]
    changed = [
        f"{name} = {value:.3g}" for name, value in run["fixed"].items() if value != content["fixed"][name]
    ]
    remarks = [f"It has {listed(changed)}."] * (changed not in ([], [run["label"]]))
    remarks += [f"It does not identify {listed(run['flat'])}: other values fit as well."] * bool(run["flat"])
    remarks += ["Another minimum fits about as well."] * bool(run["rivals"] and not run["flat"])
    remarks += ["The search may have missed the best minimum."] * (not run["settled"] and not run["flat"])
    text = " ".join([*remarks, *run["warnings"]])
    return (
        with_symbols(text[0].lower() + text[1:], [*content["fixed"], *content["parameters"]]) if text else []
    )


def _figures(content: Content, names: Sequence[str]) -> list[Block]:
    runs = [own_run(content), *(run for run in content["reestimates"] if not run["failure"])]
    if len(runs) == 1:
        return []
    panels = [
        row
        | {
            "name": name,
            "values": [run["estimates"][name] for run in runs],
            "on_bound": [name in run["at_bound"] for run in runs],
        }
        for name, row in content["parameters"].items()
    ]
    level = percent(content["inference"]["level"])
    draw = partial(drawings.reestimates, [with_symbols(run["label"], names) for run in runs], level)
    caption = "The estimates under each choice. A log scale shows a far lower bound at its left edge."
    if content["scale_free"]:
        caption += (
            " Parameters that multiply levels move with the steady state: compare their products above."
        )
    return list(figures("reestimates", caption, draw, panels, most=6))
