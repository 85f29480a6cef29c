"""From a model's definition to its tapes."""

import math
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from data_pipeline.arrays import Ints
from data_pipeline.cautions import Caution
from data_pipeline.prose import listed
from estimation.language.definition import ModelDefinition, shock_pair
from estimation.language.derivatives import differentiate
from estimation.language.expression import ONE, ZERO, Expression, apply, map_leaves, symbol, symbols
from estimation.language.packing import pack
from estimation.solver.compilation.covariance import cholesky, covariance_parameters
from estimation.solver.compilation.residuals import equation_size, tolerance
from estimation.solver.compiled import CompiledModel, Formulas, Place
from estimation.solver.steady_state.numerical import NumericalSteadyState
from estimation.solver.tape import record
from estimation.status import Status

Values = Mapping[str, Expression]


@dataclass(frozen=True)
class _AtSteadyState:
    """The model at its steady state. The Jacobian is keyed by row and column of [A B C D]."""

    levels: list[Expression]
    jacobian: dict[tuple[int, int], Expression]
    residuals: list[Expression]
    sizes: list[Expression]


def compile_model(
    definition: ModelDefinition, name: str, digest: str, noise: Sequence[str] = ()
) -> CompiledModel:
    """`noise` names measurement errors, such as "stderr(y)", to have as parameters besides the file's.

    `nocheck` excuses the equations that fail at the file's own values. The rest are checked at every θ.
    """
    model = _compile(definition, name, digest, noise, excused=())
    if not (definition.nocheck and definition.steady_state_model):
        return model
    (residuals,), (tolerances,) = model.residuals(model.defaults[None])
    excused = np.flatnonzero(np.abs(residuals) > tolerances).tolist()
    if not excused:
        return model
    warning = Caution(
        "unchecked-steady-state",
        "The steady_state_model block leaves a residual of "
        f"{listed(f'{residuals[row]:.3g} in {model.describe(row)}' for row in excused)}. The file asks for "
        "no check, so the model is linearised there, as in Dynare. That suits a unit root with drift; "
        "otherwise the point is not a steady state, and every result is in doubt.",
    )
    return replace(_compile(definition, name, digest, noise, excused), warnings=(*model.warnings, warning))


def _compile(
    definition: ModelDefinition, name: str, digest: str, noise: Sequence[str], excused: Container[int]
) -> CompiledModel:
    unknowns = definition.variables + definition.auxiliaries
    defaults, notices = _defaults(definition)
    free = {*noise, *(entry.name for entry in definition.estimated)}
    paired = {name for pair in map(shock_pair, free) if pair for name in pair}
    paired.update(name for entry in definition.noise for name in (entry.first, entry.second))
    noisy = tuple(name for name in definition.variables if name in paired)
    of_shocks, entries = covariance_parameters(definition.shocks, definition.covariance, free, defaults)
    of_noise, errors = covariance_parameters(noisy, definition.noise, free, defaults)
    defaults |= of_shocks | of_noise
    closed_form = _closed_form(definition, unknowns)
    given = [*defaults, *(unknowns if closed_form is None else ())]
    inputs = [symbol(name) for name in given]
    values = dict(zip(given, inputs, strict=True)) | (closed_form or {})
    point = _evaluate(definition, unknowns, values)
    tolerances = [tolerance(size) for size in point.sizes]
    point = replace(point, residuals=[ZERO if row in excused else r for row, r in enumerate(point.residuals)])
    # As in Dynare, the shocks see the file's values, not those that steady_state_model gives later.
    late = {name: values[name] for name, value in defaults.items() if math.isnan(value)}
    root, valid = (_with(late, nodes) for nodes in cholesky(definition.shocks, entries))
    noise_root, valid_noise = (_with(late, nodes) for nodes in cholesky(noisy, errors))
    steps = definition.steady_state_model or ()
    return CompiledModel(
        name=name,
        digest=digest,
        variables=unknowns,
        declared=len(definition.variables),
        shocks=definition.shocks,
        parameters=tuple(defaults),
        defaults=np.array(list(defaults.values()), dtype=np.float64),
        derived=frozenset(step.name for step in steps if step.name in defaults),
        computed_from=dict(definition.computed_from),
        trends=dict(definition.trends),
        observed=definition.observed,
        noisy=noisy,
        estimated=definition.estimated,
        method_of_moments=definition.method_of_moments,
        labels=dict(definition.labels),
        requested=definition.requested,
        notices=definition.notices + notices,
        warnings=definition.warnings,
        equations=tuple(Place(row.name, row.file, row.line) for row in definition.equations),
        assignments=tuple(Place(step.name, step.file, step.line) for step in steps),
        states=_shifted(definition, unknowns, -1),
        forward=_shifted(definition, unknowns, 1),
        rows=np.array([row for row, _ in point.jacobian], dtype=np.int64),
        columns=np.array([column for _, column in point.jacobian], dtype=np.int64),
        numerical=_numerical(definition, unknowns, defaults, point) if closed_form is None else None,
        linear_tape=record(
            inputs,
            [list(point.jacobian.values()), point.levels, root],
            _checks(point, tolerances, valid + valid_noise),
        ),
        residual_tape=record(inputs, [point.residuals, tolerances]),
        steady_tape=record(inputs, [list(values.values())]),
        steady_names=tuple(values),
        noise_tape=record(inputs, [noise_root]),
        packed_formulas=pack(Formulas(definition, inputs, values)),
    )


def _defaults(definition: ModelDefinition) -> tuple[dict[str, float], tuple[str, ...]]:
    """The file's parameter values. One that it leaves unset starts from `estimated_params`."""
    starts = {
        entry.name: entry.initial
        for entry in definition.estimated
        if math.isnan(definition.parameters.get(entry.name, 0.0)) and math.isfinite(entry.initial)
    }
    notice = (
        f"The starting values in estimated_params are used for {', '.join(starts)}, which have no others."
    )
    return {**definition.parameters, **starts}, (notice,) if starts else ()


def _with(values: Values, roots: Sequence[Expression]) -> list[Expression]:
    """The roots with each of these names replaced by its value, in whichever period it appears."""
    return map_leaves(roots, lambda leaf: values.get(leaf.name, leaf))


def _closed_form(definition: ModelDefinition, unknowns: tuple[str, ...]) -> dict[str, Expression] | None:
    """Everything that the steady state sets, in terms of the parameters; None if it must be searched for."""
    if definition.steady_state_model is None:
        start = {name: definition.initval[name] for name in unknowns}
        residuals = _with(start, [equation.static for equation in definition.equations])
        return start if all(residual is ZERO for residual in residuals) else None
    values: dict[str, Expression] = {}
    for step in definition.steady_state_model:
        values[step.name] = _with(values, [step.value])[0]
    return values


def _evaluate(definition: ModelDefinition, unknowns: tuple[str, ...], values: Values) -> _AtSteadyState:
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
    at_rest = {**values, **dict.fromkeys(definition.shocks, ZERO)}
    entries = zip(keys, _with(at_rest, [slopes[key] for key in keys]), strict=True)
    jacobian = {key: entry for key, entry in entries if entry is not ZERO}
    levels = [values[name] for name in unknowns]
    contributions: list[list[tuple[Expression, Expression]]] = [[] for _ in unknowns]
    for (row, column), entry in jacobian.items():
        if column < 3 * n:
            contributions[row].append((entry, levels[column % n]))
    static = [equation.static for equation in definition.equations]
    residuals = _with(values, static)
    sizes = [equation_size(*pair) for pair in zip(residuals, contributions, strict=True)]
    return _AtSteadyState(levels, jacobian, residuals, sizes)


def _checks(
    point: _AtSteadyState, tolerances: list[Expression], valid_shocks: list[Expression]
) -> list[tuple[Expression, Status]]:
    """A sum is finite only if its terms are, and 1/0 is not: so a few checks cover every number."""
    holds = ONE
    for residual, limit in zip(point.residuals, tolerances, strict=True):
        holds = holds if residual is ZERO else holds * apply("le", apply("abs", residual), limit)
    return [
        (sum(dict.fromkeys(point.levels + point.residuals), ZERO), Status.NO_STEADY_STATE),
        (sum(dict.fromkeys(point.jacobian.values()), ZERO), Status.BAD_DERIVATIVES),
        (ONE / holds, Status.NO_STEADY_STATE),
        *((check, Status.BAD_SHOCKS) for check in valid_shocks),
    ]


def _shifted(definition: ModelDefinition, unknowns: tuple[str, ...], shift: int) -> Ints:
    present = set(symbols(equation.residual for equation in definition.equations))
    return np.array([j for j, name in enumerate(unknowns) if symbol(name, shift) in present], dtype=np.int64)


def _numerical(
    definition: ModelDefinition, unknowns: tuple[str, ...], defaults: dict[str, float], point: _AtSteadyState
) -> NumericalSteadyState:
    n, column = len(unknowns), {name: j for j, name in enumerate(unknowns)}
    slopes = {
        (row, column[leaf.name]): slope
        for row, residual in enumerate(point.residuals)
        for leaf, slope in differentiate(residual, column).items()
    }
    # What a slope would be if leads and lags did not cancel tells a unit root from small units.
    gross = {key: apply("abs", slope) for key, slope in slopes.items()}
    for (row, place), entry in point.jacobian.items():
        if place < 3 * n and (row, place % n) in gross:
            gross[row, place % n] += apply("abs", entry)
    parameters = [symbol(name) for name in defaults]
    outputs = [point.residuals, list(slopes.values()), list(gross.values()), point.sizes]
    return NumericalSteadyState.prepare(
        equations=record([*parameters, *point.levels], [*outputs, [tolerance(size) for size in point.sizes]]),
        guess=record(parameters, [[definition.initval[name] for name in unknowns]]),
        pattern=np.array(list(slopes), dtype=np.int64).reshape(-1, 2),
        defaults=np.array(list(defaults.values()), dtype=np.float64),
    )
