"""The shape of the objective: its strong and weak directions, its profiles, and a contour."""

from collections.abc import Sequence
from functools import partial

from data_pipeline.prose import listed
from dsgefit.fit.parts.common import Words, figures, with_symbols
from dsgefit.fit.parts.evidence import uncertainty_figures
from dsgefit.report.document import Block, Cell, Figure, Group, Number, Symbol, Table, Text
from dsgefit.report.numbers import format_number
from dsgefit.sensitivity import figures as drawings
from dsgefit.stored.result import Content

_TERMINAL_PARAMETERS = 8


def identification_blocks(content: Content) -> list[Block]:
    if not (found := content["identification"]):
        return []
    names = list(found["jacobian"][0]["loadings"])
    rows: list[Sequence[Cell] | Group] = []
    for key, heading in (("jacobian", "Scaled Jacobian"), ("curvature", "Full Hessian")):
        rows.append(Group(heading))
        for number, direction in enumerate(found[key], 1):
            loadings = (Number(value, decimals=2) for value in direction["loadings"].values())
            rows.append([number, Number(direction["value"]), *loadings])
    columns: list[Text] = ["direction", "value", *map(Symbol, names)]
    title, large = "Strong and weak combinations of the parameters", len(names) > _TERMINAL_PARAMETERS
    blocks: list[Block] = [Table("identification", title, columns, rows, _note(content), report_only=large)]
    if len(names) > 1:
        caption = (
            "The Jacobian's singular values, and the square roots of the Hessian's eigenvalues. They agree "
            "at an exact fit. Otherwise it is the Hessian that says how sharply the objective rises."
        )
        blocks.append(Figure("identification", caption, partial(drawings.spectrum, found)))
    return blocks


def profile_blocks(content: Content) -> list[Block]:
    profiles, blocks = content["profiles"], list[Block]()
    if content["inference"]["interval"] == "profile":
        blocks += uncertainty_figures({**content, "bootstrap": None})
    else:
        curves = [content["parameters"][name] | curve | {"name": name} for name, curve in profiles.items()]
        caption = "How far the objective rises when one parameter is held and the others are estimated again."
        blocks += figures("profiles", caption, drawings.profiles, curves)
    rows: list[list[Cell]] = [
        [Symbol(name), value, curve["rise"][i], curve["cutoff"] and curve["cutoff"][i]]
        for name, curve in profiles.items()
        for i, value in enumerate(curve["values"])
    ]
    columns = ["parameter", "value", "rise", "cut-off"]
    return [
        *blocks,
        Table("profiles", "Profiled objective", columns, rows, files_only=True),
        *_contour(content),
    ]


def _contour(content: Content) -> list[Block]:
    if not (contour := content["contour"]):
        return []
    first, second = names = contour["parameters"]
    others = ", with the other parameters estimated again at each point" * (len(content["parameters"]) > 2)
    title: Words = ["The rise of the objective over ", Symbol(first), " and ", Symbol(second)]
    holes = " The model cannot be solved in the hatched area." * any(None in row for row in contour["rise"])
    caption = [*title, f", the least identified pair{others}. The lines are not confidence regions.{holes}"]
    rows: list[list[Cell]] = [
        [x, y, rise]
        for y, line in zip(contour["y"], contour["rise"], strict=True)
        for x, rise in zip(contour["x"], line, strict=True)
    ]
    estimate = [content["parameters"][name]["estimate"] for name in names]
    return [
        Figure("contour", caption, partial(drawings.contour, contour, estimate)),
        Table("contour", title, [*map(Symbol, names), "rise"], rows, files_only=True),
    ]


def _note(content: Content) -> Words:
    note = (
        "Each row is a combination of proportional changes of the parameters. Its value is a singular value "
        "of the weighted Jacobian, or the square root of an eigenvalue of the full Hessian. Moving 10% along "
        "one of the Hessian's rows raises the objective by about (value/10)²."
    )
    bound = [name for name, row in content["parameters"].items() if row["at_bound"]]
    for name in content["near_zero"]["parameters"]:
        if name not in bound:
            note += f" {name} is near zero, so 100% of it stands for {format_number(content['sizes'][name])}."
    if bound:
        note += f" Held on a bound: {listed(bound)}."
    return with_symbols(note, content["parameters"])
