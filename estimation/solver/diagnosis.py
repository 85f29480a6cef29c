"""Solve a model at one θ, or say in the model's own terms why it has no solution."""

import numpy as np

from data_pipeline.arrays import Floats
from data_pipeline.errors import ModelError
from data_pipeline.prose import listed
from estimation.solver.compiled import CompiledModel
from estimation.solver.culprits import Culprit, dependent_parts, offending_roots
from estimation.solver.linearised import Linearised
from estimation.solver.qz import FirstOrder, is_stable, solve_qz
from estimation.status import Status

_MOST_LISTED = 12
_MOST_ROOTS = 4


def solve_or_explain(model: CompiledModel, params: Floats) -> tuple[Linearised, FirstOrder]:
    """The linearisation (a batch of one) and its solution at `params` [P], which may have unit roots."""
    linear = model.linearise(params[None])
    if linear.status[0] != Status.OK:
        raise _error(model, _before_solving(model, params, linear))
    A, B, C, D = model.matrices(linear.values[0])
    solution = solve_qz(A, B, C, D, model.states, model.forward)
    if solution.status in (Status.OK, Status.UNIT_ROOT):
        return linear, solution
    if not len(solution.roots) and (parts := dependent_parts(A, B, C)):
        raise _error(
            model,
            f"The equations of {model.name} do not determine its variables: the linear system is singular.\n"
            f"Redundant to first order: {listed(model.describe(row) for row in parts[0])}.\n"
            f"Left free: {listed(model.variables[column] for column in parts[1])}.\n"
            "Look for an equation that follows from the others (as by Walras's law), and for a missing one.",
        )
    raise _error(model, _wrong_roots(model, solution, offending_roots(A, B, C)))


def _error(model: CompiledModel, message: str) -> ModelError:
    """What the reader skipped is often the cause, and a failed run has no other place to show it."""
    if model.warnings:
        message += "\nThe cause may be among the warnings about this file:"
    return ModelError("\n  ".join([message, *model.warnings]))


def _before_solving(model: CompiledModel, params: Floats, linear: Linearised) -> str:
    if unset := [model.parameters[column] for column in model.parameters_read() if np.isnan(params[column])]:
        return _no_value(model, unset)
    if linear.status[0] == Status.NO_STEADY_STATE:
        return _no_steady_state(model, params)
    if linear.status[0] == Status.BAD_DERIVATIVES:
        return _bad_derivatives(model, linear.values[0])
    return (
        f"The shocks of {model.name} have no valid covariance matrix: it is not positive semi-definite. "
        "Check that variances are not negative, and that correlations lie between -1 and 1 and agree with "
        "each other."
    )


def _no_value(model: CompiledModel, unset: list[str]) -> str:
    """Point to the parameters behind the others, which `--set` would not pass on."""
    blank = {name for name, value in zip(model.parameters, model.defaults, strict=True) if np.isnan(value)}
    behind = {source for name in unset for source in model.computed_from.get(name, ())} & blank
    head = f"{model.name} gives no value to {listed(unset)}."
    if not behind:
        return f"{head} Assign one in the file, or set it as in --set {unset[0]}=0.5."
    first = [name for name in sorted(behind) if blank.isdisjoint(model.computed_from.get(name, ()))]
    return (
        f"{head} The file computes some parameters from others that have none, such as "
        f"{(first or sorted(behind))[0]}. Assign those in the file, above the lines that use them."
    )


def _no_steady_state(model: CompiledModel, params: Floats) -> str:
    if reason := _stopped(model, params):
        return f"{model.name} has no steady state at these parameter values. {reason}."
    steps = model.assignments
    values = model.steady_values([step.name for step in steps], params[None])[0] if steps else np.empty(0)
    for step, value in zip(steps, values, strict=True):
        if not np.isfinite(value):
            return (
                f"{model.name} has no steady state at these parameter values: {model.origin} gives "
                f"{step.name} = {value} ({step.file}, line {step.line}). That line divides by zero, "
                "overflows, or takes a logarithm or a power of a number that is not positive. Check the "
                "parameters behind it."
            )
    (residuals,), (tolerances,) = model.residuals(params[None])
    with np.errstate(all="ignore"):
        failed = np.flatnonzero(~((np.abs(residuals) <= tolerances) & np.isfinite(tolerances)))
        worst = failed[np.argsort(-np.nan_to_num(np.abs(residuals) / tolerances, nan=np.inf)[failed])]
    lines = [f"  {residuals[row]:>11.4g}  {model.describe(row)}" for row in sorted(worst[:_MOST_LISTED])]
    lines += [f"  and {len(worst) - _MOST_LISTED} smaller ones"] if len(worst) > _MOST_LISTED else []
    if model.numerical is None:
        head = f"The values from {model.origin} of {model.name} do not solve its equations. Residuals:"
        fix = "Correct those values or these equations. A variable that is not set keeps its initval, or 0."
    else:
        head = f"No steady state of {model.name} was found from its initval. Residuals at the best point:"
        fix = "Check these equations and the parameters, improve initval, or write a steady_state_model."
    return "\n".join([head, *lines, fix])


def _stopped(model: CompiledModel, params: Floats) -> str:
    """Where MATLAB code gives up or its solver fails, or why a path with drift does not last."""
    inputs = model.tape_inputs(params[None])
    for place, search in zip(model.root_places, model.searches, strict=False):
        if np.isnan(inputs[0, len(search.defaults)]):
            return f"{place}: the solver finds no solution. Check the parameters and its starting point"
    if model.numerical and np.isnan(inputs[0, -1]):
        return ""
    conditions = model.residual_tape.run(inputs)[0][2][0]
    return next((reason for reason, holds in zip(model.guard_reasons, conditions, strict=True) if holds), "")


def _bad_derivatives(model: CompiledModel, values: Floats) -> str:
    names = [name + shift for shift in ("(+1)", "", "(-1)") for name in model.variables] + list(model.shocks)
    broken = ~np.isfinite(values)
    pairs = zip(model.rows[broken], model.columns[broken], strict=True)
    return (
        f"{model.name} cannot be linearised: its steady state has no finite derivative with respect to "
        f"{listed(f'{names[column]} in {model.describe(row)}' for row, column in pairs)}. "
        "The usual cause is a root, power or ratio of a variable whose steady state is zero."
    )


def _wrong_roots(model: CompiledModel, solution: FirstOrder, culprits: list[Culprit]) -> str:
    stable = int(is_stable(solution.roots).sum())
    counts = (
        f"stable roots {stable}, predetermined variables {len(model.states)}; "
        f"unstable roots {len(solution.roots) - stable}, forward-looking variables {len(model.forward)}"
    )
    if solution.status == Status.NO_STABLE_SOLUTION:
        head = f"{model.name} has no stable solution: too few roots are stable ({counts})."
        fix = "Keep the persistence of every process below 1, and date stocks when they are chosen."
    elif solution.status == Status.INDETERMINATE:
        head = (
            f"{model.name} is indeterminate: too many roots are stable, so it has many solutions ({counts})."
        )
        fix = "Check the policy rule (the Taylor principle), and write exogenous processes without leads."
    else:
        head = f"{model.name} has no unique stable solution: the rank condition fails ({counts})."
        fix = "The stable roots do not belong to the predetermined variables. Check each variable's timing."
    lines = [_culprit(model, culprit) for culprit in culprits[:_MOST_ROOTS]]
    lines += (
        [f"There are {len(culprits) - _MOST_ROOTS} more such roots."] if len(culprits) > _MOST_ROOTS else []
    )
    return "\n".join([head, *lines, fix])


def _culprit(model: CompiledModel, culprit: Culprit) -> str:
    root, names = culprit.root, listed(model.variables[column] for column in culprit.variables)
    shown = f"{root.real:.7g}" if root.imag == 0 else f"{root:.4g} (modulus {abs(root):.7g})"
    where = f", in {model.describe(culprit.equations[0])}" if len(culprit.equations) == 1 else ""
    if culprit.explosive:
        return f"The explosive root {shown} belongs to {names}{where}."
    return f"The extra stable root {shown} belongs to {names}{where}."
