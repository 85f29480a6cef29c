"""From a model's definition to its tapes."""

import math
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from data_pipeline.arrays import Ints
from data_pipeline.cautions import Caution
from data_pipeline.prose import listed
from estimation.language.definition import ModelDefinition, SteadyState, shock_pair
from estimation.language.expression import ONE, ZERO, Expression, apply, symbol, symbols
from estimation.language.packing import pack
from estimation.solver.compilation.covariance import cholesky, covariance_parameters
from estimation.solver.compilation.point import holds, without_shocks
from estimation.solver.compilation.residuals import tolerance
from estimation.solver.compilation.steady import Plan, plan_steady_state
from estimation.solver.compiled import CompiledModel, Formulas, Place
from estimation.solver.path import Path
from estimation.solver.tape import record
from estimation.status import Status


def compile_model(definition: ModelDefinition, name: str, digest: str) -> CompiledModel:
    """`nocheck` excuses the equations that fail at the file's own values. The rest are checked at each θ."""
    model = _compile(definition, name, digest)
    if model.drifting and model.drifting in model.searches:
        if model.linearise(model.defaults[None]).status[0] == Status.NO_STEADY_STATE:
            return _compile(definition, name, digest, drift=False)
        return replace(model, notices=(*model.notices, *_drift_notice(model)))
    if not (definition.nocheck and definition.steady_state):
        return model
    (residuals,), (tolerances,) = model.residuals(model.defaults[None])
    excused = np.flatnonzero(np.abs(residuals) > tolerances).tolist()
    if not excused:
        return model
    warning = Caution(
        "unchecked-steady-state",
        f"The values from {definition.steady_state.origin} leave a residual of "
        f"{listed(f'{residuals[row]:.3g} in {model.describe(row)}' for row in excused)}. The file asks for "
        "no check, so the model is linearised there, as in Dynare. That suits a unit root with drift; "
        "otherwise the point is not a steady state, and every result is in doubt.",
    )
    return replace(_compile(definition, name, digest, excused), warnings=(*model.warnings, warning))


def _drift_notice(model: CompiledModel) -> list[str]:
    drifts = zip(model.declared_variables, model.drift(model.defaults[None])[0], strict=False)
    moving = [f"{name} by {drift:.4g}" for name, drift in drifts if drift]
    notice = (
        f"Some levels drift: each period, at the file's own values, {listed(moving)}. "
        "Their steady state is one arbitrary date of that path."
    )
    return [notice] if moving else []


def _compile(
    definition: ModelDefinition, name: str, digest: str, excused: Collection[int] = (), drift: bool = True
) -> CompiledModel:
    unknowns = definition.variables + definition.auxiliaries
    defaults, notices = _defaults(definition)
    free = {entry.name for entry in definition.estimated}
    paired = {name for pair in map(shock_pair, free) if pair for name in pair}
    paired.update(name for entry in definition.noise for name in (entry.first, entry.second))
    noisy = tuple(name for name in definition.variables if name in paired)
    steady = definition.steady_state or SteadyState("", ())
    known = defaults | steady.guesses
    of_shocks, entries = covariance_parameters(definition.shocks, definition.covariance, free, known)
    of_noise, errors = covariance_parameters(noisy, definition.noise, free, known)
    defaults |= of_shocks | of_noise
    plan = plan_steady_state(definition, defaults, excused, drift)
    inputs, values, point = [symbol(name) for name in plan.inputs], plan.path.values, plan.point
    # As in Dynare, the shocks see the file's values, not those that the steady state gives later.
    late = Path({name: values[name] for name, value in defaults.items() if math.isnan(value)})
    root, valid = map(late.insert, cholesky(definition.shocks, entries))
    noise_root, valid_noise = map(late.insert, cholesky(noisy, errors))
    calm = without_shocks(definition, plan.path)
    return CompiledModel(
        name=name,
        digest=digest,
        variables=unknowns,
        declared=len(definition.variables),
        shocks=definition.shocks,
        parameters=tuple(defaults),
        defaults=np.array(list(defaults.values()), dtype=np.float64),
        derived=frozenset(name for name in steady.values if name in defaults),
        frozen=dict(steady.frozen),
        origin=steady.origin,
        files=dict(definition.files),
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
        assignments=tuple(Place(step.name, step.file, step.line) for step in steady.assignments),
        states=_shifted(definition, unknowns, -1),
        forward=_shifted(definition, unknowns, 1),
        rows=np.array([row for row, _ in point.jacobian], dtype=np.int64),
        columns=np.array([column for _, column in point.jacobian], dtype=np.int64),
        numerical=plan.numerical,
        searches=plan.searches,
        drifting=plan.drifting,
        root_places=tuple(each.place for each in steady.roots),
        guard_reasons=tuple(guard.reason for guard in plan.guards),
        linear_tape=record(
            inputs,
            [list(point.jacobian.values()), point.levels, root],
            _checks(plan, valid + valid_noise),
        ),
        residual_tape=record(
            inputs,
            [point.residuals, [*map(tolerance, point.sizes)], [guard.condition for guard in plan.guards]],
        ),
        steady_tape=record(inputs, [list(values.values())]),
        steady_names=tuple(values),
        noise_tape=record(inputs, [noise_root]),
        packed_formulas=pack(Formulas(definition, inputs, calm)),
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


def _checks(plan: Plan, valid_shocks: list[Expression]) -> list[tuple[Expression, Status]]:
    """A sum is finite only if its terms are, and 1/0 is not: so a few checks cover every number."""
    point = plan.point
    stopped = sum((guard.condition for guard in plan.guards), ZERO)
    return [
        (ONE / apply("eq", stopped, ZERO), Status.NO_STEADY_STATE),
        (sum(dict.fromkeys(point.levels + point.residuals), ZERO), Status.NO_STEADY_STATE),
        (sum(dict.fromkeys(point.jacobian.values()), ZERO), Status.BAD_DERIVATIVES),
        (ONE / holds(point), Status.NO_STEADY_STATE),
        *((check, Status.BAD_SHOCKS) for check in valid_shocks),
    ]


def _shifted(definition: ModelDefinition, unknowns: tuple[str, ...], shift: int) -> Ints:
    present = set(symbols(equation.residual for equation in definition.equations))
    return np.array([j for j, name in enumerate(unknowns) if symbol(name, shift) in present], dtype=np.int64)
