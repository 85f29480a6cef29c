"""The parts of a steady state that are searched for: all of it, a path with drift, or MATLAB's roots."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from data_pipeline.arrays import Floats
from estimation.language.definition import ModelDefinition, Root
from estimation.language.derivatives import differentiate
from estimation.language.expression import ZERO, Expression, apply, number, symbol
from estimation.solver.compilation.point import AtSteadyState, on_path
from estimation.solver.compilation.residuals import equation_size, tolerance
from estimation.solver.path import Path
from estimation.solver.steady_state.newton import newton_for
from estimation.solver.steady_state.numerical import NumericalSteadyState
from estimation.solver.tape import record

Slopes = dict[tuple[int, int], Expression]
Inputs = Mapping[str, float]  # the names that a search may read, with their values at the file's parameters

_LARGEST_FOR_NEWTON = 1000
_LEAST_SCALE = number(1e-4)  # of an unknown whose equation's terms are hidden inside a function or a branch


def whole_search(definition: ModelDefinition, inputs: Inputs, point: AtSteadyState) -> NumericalSteadyState:
    """For the level of every unknown, from initval."""
    names = definition.variables + definition.auxiliaries
    n, slopes = len(names), _slopes(point.residuals, names)
    # What a slope would be if leads and lags did not cancel tells a unit root from small units.
    gross = {key: apply("abs", slope) for key, slope in slopes.items()}
    for (row, place), entry in point.jacobian.items():
        if place < 3 * n and (row, place % n) in gross:
            gross[row, place % n] += apply("abs", entry)
    guess = [definition.initval[name] for name in names]
    return _search(inputs, names, point.residuals, slopes, gross, point.sizes, guess)


def root_search(root: Root, inputs: Inputs) -> NumericalSteadyState:
    slopes = _slopes(root.residuals, root.unknowns)
    scales = [apply("abs", symbol(name)) + _LEAST_SCALE for name in root.unknowns]
    sizes = [
        equation_size(residual, ((slope, scales[j]) for (i, j), slope in slopes.items() if i == row))
        for row, residual in enumerate(root.residuals)
    ]
    gross = {key: apply("abs", slope) for key, slope in slopes.items()}
    return _search(inputs, root.unknowns, root.residuals, slopes, gross, sizes, [*map(number, root.guess)])


def drifting_path(definition: ModelDefinition, values: Mapping[str, Expression]) -> Path:
    """x[t] = a + d t, with a symbol for each a and d. `values` are those of the parameters."""
    names = definition.variables + definition.auxiliaries
    levels = {name: symbol(f"{name}.level") for name in names}
    return Path({**values, **levels}, {name: symbol(f"{name}.drift") for name in names})


def path_search(
    definition: ModelDefinition, inputs: Inputs, path: Path, guess: Sequence[Expression]
) -> NumericalSteadyState:
    """For the a [n] and d [n] with which the equations hold at two dates, from a = guess and d = 0."""
    names = path.unknowns
    now, later = (on_path(definition, path.later(date)) for date in (0, 1))
    residuals, n = now.residuals + later.residuals, len(guess)
    slopes = _slopes(residuals, names)
    gross = {key: apply("abs", slope) for key, slope in slopes.items()}
    for (row, place), entry in now.jacobian.items():
        for key in ((row + i, place % n + j) for i in (0, n) for j in (0, n)):
            if place < 3 * n and key in gross:
                gross[key] += apply("abs", entry)
    sizes = now.sizes + later.sizes
    return _search(inputs, names, residuals, slopes, gross, sizes, [*guess, *[ZERO] * n], guesses=2)


def solved_inputs(inputs: Inputs, names: Sequence[str], search: NumericalSteadyState) -> dict[str, float]:
    """The inputs of the next search: these, and what this one has found."""
    found: Floats = np.full(len(names), np.nan) if search.anchor is None else search.anchor
    return {**inputs, **dict(zip(names, found.tolist(), strict=True))}


def _slopes(residuals: Sequence[Expression], names: Sequence[str]) -> Slopes:
    column = {name: j for j, name in enumerate(names)}
    return {
        (row, column[leaf.name]): slope
        for row, residual in enumerate(residuals)
        for leaf, slope in differentiate(residual, column).items()
    }


def _search(
    inputs: Inputs, names: Sequence[str], residuals: Sequence[Expression], slopes: Slopes, gross: Slopes,
    sizes: Sequence[Expression], guess: Sequence[Expression], guesses: int = 12,
) -> NumericalSteadyState:  # fmt: skip
    given, unknowns = [*map(symbol, inputs)], [*map(symbol, names)]
    outputs = [residuals, list(slopes.values()), list(gross.values()), sizes, [*map(tolerance, sizes)]]
    search = NumericalSteadyState.prepare(
        equations=record([*given, *unknowns], outputs),
        guess=record(given, [guess]),
        pattern=np.array(list(slopes), dtype=np.int64).reshape(-1, 2),
        defaults=np.array(list(inputs.values()), dtype=np.float64),
        guesses=guesses,
    )
    if search.anchor is None or len(names) > _LARGEST_FOR_NEWTON:
        return search
    point = search.point(search.defaults, search.anchor)
    if not np.isfinite(point.error()[0]):
        return search
    newton = newton_for(given, unknowns, residuals, slopes, search.defaults, search.anchor, point)
    return replace(search, newton=newton)
