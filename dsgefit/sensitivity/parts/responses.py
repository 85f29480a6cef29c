"""How moments respond to parameters, and estimates to targets and fixed parameters."""

from collections.abc import Mapping, Sequence
from functools import partial
from math import isnan

from data_pipeline.prose import listed
from dsgefit.fit.parts.common import BAND_NOTE, Words, with_symbols
from dsgefit.fit.record import Moment
from dsgefit.report.document import Block, Cell, Figure, Number, Symbol, Table, Text
from dsgefit.sensitivity import figures as drawings
from dsgefit.sensitivity.parts.effects import estimates, fixed_effects, has_errors, target_effects
from dsgefit.sensitivity.record import Matrix, SensitivityRecord

# Figures and the terminal stop here. The tables' files have everything.
_MOST_ROWS, _MOST_COLUMNS = 24, 12
_MOST_CURVES, _MOST_CURVE_FIGURES = 16, 10


def moment_blocks(record: SensitivityRecord) -> list[Block]:
    title = "Elasticity of each moment to each parameter"
    note = "The % change of the model's moment for a 1% rise of one parameter, the others held."
    if scaled := list(record.scale_free):
        note += f" That holds {listed(scaled)} in levels, whose force changes with the steady state."
    small = [*record.near_zero.parameters, *record.near_zero.moments]
    if small:
        note += f" It means little near zero, so there is none for {listed(small)}: see the derivatives."
    words, elasticities = with_symbols(note, [*small, *scaled]), record.elasticities
    return [
        _table("elasticities", title, "moment", elasticities, words, decimals=2),
        *_heat_map("elasticities", f"{title}.", elasticities, drawings.Shades("elasticity", 2, 2)),
        _table("slopes", "Derivative of each moment", "moment", record.slopes, "", hidden=True),
        *_curves(record),
    ]


def target_blocks(record: SensitivityRecord) -> list[Block]:
    every, effects = estimates(record), target_effects(record)
    derivatives = {cause: {name: each.to_moments[cause] for name, each in every.items()} for cause in effects}
    note = (
        "The change of each estimate for a rise of one unit in a target, from the objective's full Hessian. "
        "The weights are held fixed; other data would change them too."
    )
    step = "one standard error" if has_errors(record) else "a tenth of its size"
    title = f"The % change of each estimate when a target rises by {step}"
    return [
        _table("to_moments", "dθ/dm*", "target", derivatives, _with_limits(note, record)),
        *_effects("target_effects", title, "target", effects, ""),
    ]


def fixed_blocks(record: SensitivityRecord) -> list[Block]:
    every, effects = estimates(record), fixed_effects(record)
    if not effects:
        return []
    derivatives = {cause: {name: each.to_fixed[cause] for name, each in every.items()} for cause in effects}
    note = (
        "The change of each estimate for a rise of one unit in a fixed parameter, the other fixed ones held."
    )
    if any(rule.from_data for rule in record.fixed_rules.values()):
        note += " They are held even where a rule computes one from another."
    rises = [f"{row.step:.2g} for {name}" for name, row in record.fixed_steps.items() if row.step]
    errors = [name for name, row in record.fixed_steps.items() if row.is_error]
    rule = f"one bootstrap standard error for {listed(errors)}, and otherwise " if errors else ""
    title = "The % change of each estimate when a fixed parameter rises"
    how = with_symbols(
        f"The rise is {rule}up to a tenth of the way to the nearer of 0 and 1: {listed(rises) or 'zero'}.",
        effects,
    )
    return [
        _table("to_fixed", "Derivatives of the estimates", "fixed", derivatives, _with_limits(note, record)),
        *_effects("fixed_effects", title, "fixed", effects, how),
    ]


def _with_limits(note: str, record: SensitivityRecord) -> Words:
    """The note, with what the derivatives cannot say."""
    names = list(record.parameters)
    if bound := record.held:
        note += f" On a bound, where a small change leaves it: {listed(bound)}."
    rows = [*record.to_moments.values(), *record.to_fixed.values()]
    if any(isnan(value) for row in rows for value in row.values()):
        note += " A dash means that the objective is flat, or that the model fails next to this point."
    if record.scale_free:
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
    sizes = {row: {column: _size(x) for column, x in cells.items()} for row, cells in values.items()}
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


def _size(value: float) -> float:
    return 0 if isnan(value) else abs(value)


def _largest(sizes: Mapping[str, float], most: int) -> list[str]:
    """In their own order."""
    kept = sorted(sizes, key=lambda name: -sizes[name])[:most]
    return [name for name in sizes if name in kept]


def _curves(record: SensitivityRecord) -> list[Block]:
    moments, blocks = record.moments, list[Block]()
    for name, curve in list(record.curves.items())[:_MOST_CURVE_FIGURES]:
        shown = _most_moved(moments, record.slopes, name)
        caption: Words = ["The model's moments as ", Symbol(name), " alone varies. Targets are in bold."]
        if has_errors(record):
            caption.append(BAND_NOTE)
        if len(shown) < len(moments):
            caption.append(f" These are the {len(shown)} that it moves most.")
        draw = partial(drawings.curves, name, record.parameters[name].estimate, curve, shown)
        blocks.append(Figure(f"curves_{name}", caption, draw))
    rows: list[list[Cell]] = [
        [Symbol(name), *point]
        for name, curve in record.curves.items()
        for point in zip(curve.values, *curve.moments.values(), strict=True)
    ]
    columns: list[Text] = ["parameter", "value", *(Symbol(row.name) for row in moments)]
    return [*blocks, Table("curves", "The moments as one parameter varies", columns, rows, files_only=True)]


def _most_moved(moments: Sequence[Moment], slopes: Matrix, parameter: str) -> list[Moment]:
    """In standard errors of the data: elasticities would favour the moments that are nearest zero."""
    units = {row.name: _size(row.data_se) or abs(row.data) or 1 for row in moments}
    kept = _largest({name: _size(row[parameter]) / units[name] for name, row in slopes.items()}, _MOST_CURVES)
    return [row for row in moments if row.name in kept]
