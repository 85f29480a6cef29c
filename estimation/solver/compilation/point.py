"""A model's equations and first derivatives at its steady state, as formulas."""

from dataclasses import dataclass

from estimation.language.definition import ModelDefinition
from estimation.language.derivatives import differentiate
from estimation.language.expression import ONE, ZERO, Expression, apply, number, symbol
from estimation.solver.compilation.residuals import equation_size, tolerance
from estimation.solver.path import Path

_FAR = 8  # a date at which a path with drift is checked
_SAME = number(1e-8)


@dataclass(frozen=True)
class AtSteadyState:
    """The Jacobian is keyed by row and column of [A B C D]."""

    levels: list[Expression]
    jacobian: dict[tuple[int, int], Expression]
    residuals: list[Expression]
    sizes: list[Expression]


def on_path(definition: ModelDefinition, path: Path) -> AtSteadyState:
    """The residuals are those of the static equations or, with drift, of the dynamic ones."""
    unknowns = definition.variables + definition.auxiliaries
    n = len(unknowns)
    place = {symbol(name, 1 - time): time * n + j for time in range(3) for j, name in enumerate(unknowns)}
    place |= {symbol(shock): 3 * n + j for j, shock in enumerate(definition.shocks)}
    names = {*unknowns, *definition.shocks}
    slopes = {
        (row, place[leaf]): slope
        for row, equation in enumerate(definition.equations)
        for leaf, slope in differentiate(equation.residual, names).items()
    }
    keys = sorted(slopes)
    calm = without_shocks(definition, path)
    entries = zip(keys, calm.insert([slopes[key] for key in keys]), strict=True)
    jacobian = {key: entry for key, entry in entries if entry is not ZERO}
    levels = [path.values[name] for name in unknowns]
    contributions: list[list[tuple[Expression, Expression]]] = [[] for _ in unknowns]
    for (row, column), entry in jacobian.items():
        if column < 3 * n:
            contributions[row].append((entry, levels[column % n]))
    residuals = calm.insert([row.residual if path.drifts else row.static for row in definition.equations])
    sizes = [equation_size(*pair) for pair in zip(residuals, contributions, strict=True)]
    return AtSteadyState(levels, jacobian, residuals, sizes)


def without_shocks(definition: ModelDefinition, path: Path) -> Path:
    return Path({**path.values, **dict.fromkeys(definition.shocks, ZERO)}, path.drifts)


def holds(point: AtSteadyState) -> Expression:
    """One if every residual is within its tolerance, else zero."""
    result = ONE
    for residual, size in zip(point.residuals, point.sizes, strict=True):
        if residual is not ZERO:
            result *= apply("le", apply("abs", residual), tolerance(size))
    return result


def lasts(definition: ModelDefinition, path: Path, now: AtSteadyState) -> Expression:
    """One if the equations still hold far along the path, with the same slopes up to a factor each."""
    far, result = on_path(definition, path.later(_FAR)), ONE
    rows: dict[int, list[tuple[Expression, Expression]]] = {}
    for key, entry in now.jacobian.items():
        rows.setdefault(key[0], []).append((entry, far.jacobian.get(key, ZERO)))
    for pairs in rows.values():
        if any(a is not b for a, b in pairs):
            first, second = (sum((apply("abs", x) for x in side), ZERO) for side in zip(*pairs, strict=True))
            for a, b in pairs:
                result *= apply("le", apply("abs", a * second - b * first), _SAME * first * second)
    return result * holds(far)
