"""Choose how a model's steady state is found: by its formulas, by a search, or as a path with drift."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from estimation.language.definition import Guard, ModelDefinition, SteadyState
from estimation.language.expression import ZERO, Expression, apply, number, symbol
from estimation.solver.compilation.point import AtSteadyState, lasts, on_path
from estimation.solver.compilation.searches import (
    drifting_path,
    path_search,
    root_search,
    solved_inputs,
    whole_search,
)
from estimation.solver.path import Path
from estimation.solver.steady_state.numerical import NumericalSteadyState

_LARGEST_WITH_DRIFT = 300
_NO_PATH = (
    "Its levels drift, and its equations do not stay the same as they do. Write a trending variable in logs, "
    "or detrend the model"
)


@dataclass(frozen=True)
class Plan:
    """`inputs` are the parameters and then what the `searches` find, with their values at the file's own.

    `numerical` is the search from initval, if there are no formulas. `drifting` finds a path's levels and
    drifts; it is among the `searches` if the model is linearised on that path.
    """

    inputs: Mapping[str, float]
    path: Path
    point: AtSteadyState
    searches: tuple[NumericalSteadyState, ...] = ()
    guards: tuple[Guard, ...] = ()
    numerical: NumericalSteadyState | None = None
    drifting: NumericalSteadyState | None = None


def plan_steady_state(
    definition: ModelDefinition, defaults: Mapping[str, float], excused: Collection[int], drift: bool
) -> Plan:
    """`excused` are equations that need not hold. With `drift`, levels may move along a straight line."""
    parameters = {name: symbol(name) for name in defaults}
    start = Path(parameters | dict(definition.initval))
    if definition.steady_state:
        plan = _from_formulas(definition, definition.steady_state, defaults)
    elif all(each is ZERO for each in start.insert([row.static for row in definition.equations])):
        plan = Plan(defaults, start, on_path(definition, start))
    else:
        plan = _by_search(definition, defaults)
    residuals = [ZERO if row in excused else each for row, each in enumerate(plan.point.residuals)]
    plan = replace(plan, point=replace(plan.point, residuals=residuals))
    if not drift or len(residuals) > _LARGEST_WITH_DRIFT:
        return plan
    if excused or any(row.replaced for row in definition.equations):
        # The file says where to linearise, although the dynamic equations need not be at rest there.
        search = path_search(
            definition, plan.inputs, drifting_path(definition, plan.path.values), plan.point.levels
        )
        return replace(plan, drifting=None if search.anchor is None else search)
    if plan.numerical and plan.numerical.singular:
        return _with_drift(definition, defaults, plan.numerical) or plan
    return plan


def _from_formulas(definition: ModelDefinition, steady: SteadyState, defaults: Mapping[str, float]) -> Plan:
    inputs, searches = defaults, []
    for root in steady.roots:
        searches.append(root_search(root, inputs))
        inputs = solved_inputs(inputs, root.unknowns, searches[-1])
    path = Path({name: symbol(name) for name in defaults} | steady.values)
    frozen = [
        Guard(apply("ne", symbol(name), number(defaults[name])), f"{reason}, so {name} must keep its value")
        for name, reason in steady.frozen.items()
        if not math.isnan(defaults[name])
    ]
    return Plan(inputs, path, on_path(definition, path), tuple(searches), (*steady.guards, *frozen))


def _by_search(definition: ModelDefinition, defaults: Mapping[str, float]) -> Plan:
    names = definition.variables + definition.auxiliaries
    path = Path({name: symbol(name) for name in (*defaults, *names)})
    point = on_path(definition, path)
    search = whole_search(definition, defaults, point)
    return Plan(solved_inputs(defaults, names, search), path, point, (search,), numerical=search)


def _with_drift(
    definition: ModelDefinition, defaults: Mapping[str, float], still: NumericalSteadyState
) -> Plan | None:
    path = drifting_path(definition, {name: symbol(name) for name in defaults})
    guess: list[Expression] = [definition.initval[name] for name in path.drifts]
    search = path_search(
        definition, defaults, path, guess if still.anchor is None else [*map(number, still.anchor)]
    )
    if search.anchor is None:
        return None
    point = on_path(definition, path)
    guard = Guard(apply("eq", lasts(definition, path, point), ZERO), _NO_PATH)
    return Plan(
        solved_inputs(defaults, path.unknowns, search), path, point, (search,), (guard,), still, search
    )
