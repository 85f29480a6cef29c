"""How moments respond to parameters, and estimates to targets and fixed parameters."""

from collections.abc import Mapping, Sequence
from functools import partial

from data_pipeline.prose import listed
from dsgefit.fit.parts.common import BAND_NOTE, Words, with_symbols
from dsgefit.report.document import Block, Cell, Figure, Number, Symbol, Table, Text
from dsgefit.sensitivity import figures as drawings
from dsgefit.sensitivity.parts.effects import Matrix, estimates, fixed_effects, has_errors, target_effects
from dsgefit.stored.result import Content

# Figures and the terminal stop here. The tables' files have everything.
_MOST_ROWS, _MOST_COLUMNS = 24, 12
_MOST_CURVES, _MOST_CURVE_FIGURES = 16, 10


def moment_blocks(content: Content) -> list[Block]:
    title = "Elasticity of each moment to each parameter"
    note = "The % change of the model's moment for a 1% rise of one parameter, the others held."
    if scaled := list(content["scale_free"]):
        note += f" That holds {listed(scaled)} in levels, whose force changes with the steady state."
    small = [name for names in content["near_zero"].values() for name in names]
    if small:
        note += f" It means little near zero, so there is none for {listed(small)}: see the derivatives."
    words, elasticities = with_symbols(note, [*small, *scaled]), content["elasticities"]
    return [
        _table("elasticities", title, "moment", elasticities, words, decimals=2),
        *_heat_map("elasticities", f"{title}.", elasticities, drawings.Shades("elasticity", 2, 2)),
        _table("slopes", "Derivative of each moment", "moment", content["slopes"], "", hidden=True),
        *_curves(content),
    ]


def target_blocks(content: Content) -> list[Block]:
    every, effects = estimates(content), target_effects(content)
    derivatives = {cause: {name: each.to_moments[cause] for name, each in every.items()} for cause in effects}
    note = (
        "The change of each estimate for a rise of one unit in a target, from the objective's full Hessian. "
        "The weights are held fixed; other data would change them too."
    )
    step = "one standard error" if has_errors(content) else "a tenth of its size"
    title = f"The % change of each estimate when a target rises by {step}"
    return [
        _table("to_moments", "dθ/dm*", "target", derivatives, _with_limits(note, content)),
        *_effects("target_effects", title, "target", effects, ""),
    ]


def fixed_blocks(content: Content) -> list[Block]:
    every, effects = estimates(content), fixed_effects(content)
    if not effects:
        return []
    derivatives = {cause: {name: each.to_fixed[cause] for name, each in every.items()} for cause in effects}
    note = (
        "The change of each estimate for a rise of one unit in a fixed parameter, the other fixed ones held."
    )
    if content["settings"].get("alpha") == "investment-share":
        note += " That includes α, although its rule would move it with δ and r*."
    rises = [f"{row['step']:.2g} for {name}" for name, row in content["fixed_steps"].items() if row["step"]]
    errors = [name for name, row in content["fixed_steps"].items() if row["is_error"]]
    rule = f"one bootstrap standard error for {listed(errors)}, and otherwise " * bool(errors)
    title = "The % change of each estimate when a fixed parameter rises"
    how = with_symbols(
        f"The rise is {rule}a tenth of the distance to the nearer of 0 and 1: {listed(rises) or 'zero'}.",
        effects,
    )
    return [
        _table("to_fixed", "Derivatives of the estimates", "fixed", derivatives, _with_limits(note, content)),
        *_effects("fixed_effects", title, "fixed", effects, how),
    ]


def impact_blocks(content: Content) -> list[Block]:
    if not (impact := content["trade_balance_impact"]):
        return []
    title = "Impact response of tb/y to one standard deviation of productivity, in points of output"
    pairs = list(zip(impact["rho"], impact["impact"], strict=True))
    shown: list[list[Cell]] = [
        [Number(rho, decimals=3), "this fit" * (rho == impact["own_rho"]), Number(value, decimals=2)]
        for rho, value in pairs
        if rho == impact["own_rho"] or round(100 * rho) % 10 == 0
    ]
    note = "The other parameters stay at their values in this fit."
    caption = f"{title}. {note} More persistence means more investment and less saving."
    return [
        Figure("trade_balance_impact", caption, partial(drawings.impact, impact)),
        Table("trade_balance_impact", title, [Symbol("rho"), "", "impact"], shown, note, report_only=True),
    ]


def _with_limits(note: str, content: Content) -> Words:
    """The note, with what the derivatives cannot say."""
    names = list(content["parameters"])
    if bound := [name for name in names if content["parameters"][name]["at_bound"]]:
        note += f" On a bound, where a small change leaves it: {listed(bound)}."
    if any(None in row.values() for key in ("to_moments", "to_fixed") for row in content[key].values()):
        note += " A dash means that the objective is flat, or that the model fails next to this point."
    if content["scale_free"]:
        note += " The last columns are the products with the steady state that are free of units."
    return with_symbols(note, names)


def _effects(name: str, title: str, cause: str, effects: Matrix, how: Words | str) -> list[Block]:
    note: Words = [*([how] if isinstance(how, str) else [*how, " "])]
    note.append(
        "These are derivatives, so large values are rough. Estimates on a bound or near zero have none."
    )
    figure = _heat_map(name, [f"{title}. ", *note], effects, drawings.Shades("% change", 75, 1))
    return [*figure, Table(name, title, *_cells(cause, effects, 1), note, files_only=True)]


def _cells(cause: str, values: Matrix, decimals: int | None) -> tuple[list[Text], list[list[Cell]]]:
    columns: list[Text] = [cause, *map(Symbol, next(iter(values.values())))]
    return columns, [
        [Symbol(name), *(Number(value, decimals=decimals) for value in row.values())]
        for name, row in values.items()
    ]


def _table(
    name: str,
    title: str,
    cause: str,
    values: Matrix,
    note: Text,
    decimals: int | None = None,
    hidden: bool = False,
) -> Table:
    columns, rows = _cells(cause, values, decimals)
    large = len(rows) > _MOST_ROWS or len(columns) > _MOST_COLUMNS
    return Table(name, title, columns, rows, note, report_only=hidden or large)


def _heat_map(name: str, caption: Text, values: Matrix, shades: drawings.Shades) -> list[Block]:
    """Of the rows and columns with the largest entries, if there are too many."""
    sizes = {row: {column: abs(x or 0) for column, x in cells.items()} for row, cells in values.items()}
    rows = _largest({row: max(cells.values()) for row, cells in sizes.items()}, _MOST_ROWS)
    every = {column: max(sizes[row][column] for row in rows) for column in sizes[rows[0]]}
    if not any(every.values()):
        return []
    columns = _largest(every, _MOST_COLUMNS)
    words: Words = [caption] if isinstance(caption, str | Symbol) else list(caption)
    if len(rows) < len(values) or len(columns) < len(every):
        words.append(f" Only the largest are drawn: {name}.csv has them all.")
    shown = {row: {column: values[row][column] for column in columns} for row in rows}
    return [Figure(name, words, partial(drawings.heat_map, shown, shades))]


def _largest(sizes: Mapping[str, float], most: int) -> list[str]:
    """In their own order."""
    kept = sorted(sizes, key=lambda name: -sizes[name])[:most]
    return [name for name in sizes if name in kept]


def _curves(content: Content) -> list[Block]:
    moments, blocks = content["moments"], list[Block]()
    for name, curve in list(content["curves"].items())[:_MOST_CURVE_FIGURES]:
        shown = _most_moved(moments, content["slopes"], name)
        caption: Words = ["The model's moments as ", Symbol(name), " alone varies. Targets are in bold."]
        caption += [BAND_NOTE] * has_errors(content)
        caption += [f" These are the {len(shown)} that it moves most."] * (len(shown) < len(moments))
        draw = partial(drawings.curves, name, content["parameters"][name]["estimate"], curve, shown)
        blocks.append(Figure(f"curves_{name}", caption, draw))
    rows: list[list[Cell]] = [
        [Symbol(name), *point]
        for name, curve in content["curves"].items()
        for point in zip(curve["values"], *curve["moments"].values(), strict=True)
    ]
    columns: list[Text] = ["parameter", "value", *(Symbol(row["name"]) for row in moments)]
    return [*blocks, Table("curves", "The moments as one parameter varies", columns, rows, files_only=True)]


def _most_moved(moments: Sequence[Content], slopes: Matrix, parameter: str) -> list[Content]:
    """In standard errors of the data: elasticities would favour the moments that are nearest zero."""
    units = {row["name"]: row["data_se"] or abs(row["data"]) or 1 for row in moments}
    kept = _largest(
        {name: abs(row[parameter] or 0) / units[name] for name, row in slopes.items()}, _MOST_CURVES
    )
    return [row for row in moments if row["name"] in kept]
