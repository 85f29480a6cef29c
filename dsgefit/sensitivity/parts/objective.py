"""The shape of the objective: its strong and weak directions, its profiles, and a contour."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from msgspec.structs import replace

from data_pipeline.prose import listed
from dsgefit.fit.parts.common import Words, figures, with_symbols
from dsgefit.fit.parts.evidence import uncertainty_figures
from dsgefit.report.document import Block, Cell, Figure, Group, Number, Symbol, Table, Text
from dsgefit.report.numbers import format_number
from dsgefit.sensitivity import figures as drawings
from dsgefit.sensitivity.record import SensitivityRecord

_TERMINAL_PARAMETERS = 8


def identification_blocks(record: SensitivityRecord) -> list[Block]:
    if not (found := record.identification):
        return []
    names = list(found.jacobian[0].loadings)
    rows: list[Sequence[Cell] | Group] = []
    for directions, heading in ((found.jacobian, "Scaled Jacobian"), (found.curvature, "Full Hessian")):
        rows.append(Group(heading))
        for number, direction in enumerate(directions, 1):
            loadings = (Number(value, decimals=2) for value in direction.loadings.values())
            rows.append([number, Number(direction.value), *loadings])
    columns: list[Text] = ["direction", "value", *map(Symbol, names)]
    title, large = "Strong and weak combinations of the parameters", len(names) > _TERMINAL_PARAMETERS
    blocks: list[Block] = [Table("identification", title, columns, rows, _note(record), report_only=large)]
    if len(names) > 1:
        caption = (
            "The Jacobian's singular values, and the square roots of the Hessian's eigenvalues. They agree "
            "at an exact fit. Otherwise it is the Hessian that says how sharply the objective rises."
        )
        blocks.append(Figure("identification", caption, partial(drawings.spectrum, found)))
    return blocks


def profile_blocks(record: SensitivityRecord) -> list[Block]:
    profiles, blocks = record.profiles, list[Block]()
    if record.inference.interval == "profile":
        blocks += uncertainty_figures(replace(record, bootstrap=None))
    else:
        curves = [(name, record.parameters[name].estimate, curve) for name, curve in profiles.items()]
        caption = "How far the objective rises when one parameter is held and the others are estimated again."
        blocks += figures("profiles", caption, drawings.profiles, curves)
    rows: list[list[Cell]] = [
        [Symbol(name), value, curve.rise[i], curve.cutoff[i] if curve.cutoff else None]
        for name, curve in profiles.items()
        for i, value in enumerate(curve.values)
    ]
    columns = ["parameter", "value", "rise", "cut-off"]
    return [
        *blocks,
        Table("profiles", "Profiled objective", columns, rows, files_only=True),
        *_contour(record),
    ]


def _contour(record: SensitivityRecord) -> list[Block]:
    if not (contour := record.contour):
        return []
    first, second = names = contour.parameters
    others = ", with the other parameters estimated again at each point" if len(record.parameters) > 2 else ""
    title: Words = ["The rise of the objective over ", Symbol(first), " and ", Symbol(second)]
    holes = " The model cannot be solved in the hatched area." if np.isnan(contour.rise).any() else ""
    caption = [*title, f", the least identified pair{others}. The lines are not confidence regions.{holes}"]
    rows: list[list[Cell]] = [
        [x, y, rise]
        for y, line in zip(contour.y, contour.rise, strict=True)
        for x, rise in zip(contour.x, line, strict=True)
    ]
    estimate = [record.parameters[name].estimate for name in names]
    return [
        Figure("contour", caption, partial(drawings.contour, contour, estimate)),
        Table("contour", title, [*map(Symbol, names), "rise"], rows, files_only=True),
    ]


def _note(record: SensitivityRecord) -> Words:
    note = (
        "Each row is a combination of proportional changes of the parameters. Its value is a singular value "
        "of the weighted Jacobian, or the square root of an eigenvalue of the full Hessian. Moving 10% along "
        "one of the Hessian's rows raises the objective by about (value/10)²."
    )
    bound = record.held
    for name in record.near_zero.parameters:
        if name not in bound:
            note += f" {name} is near zero, so 100% of it stands for {format_number(record.sizes[name])}."
    if bound:
        note += f" Held on a bound: {listed(bound)}."
    if record.on_constraint:
        note += " Only the directions along the constraint are shown."
    return with_symbols(note, record.parameters)
