"""`solve`: one model at one set of parameter values."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from data_pipeline.arrays import Bools, Floats
from data_pipeline.errors import SettingsError, suggest
from data_pipeline.moments.filters import Filter, parse_filter
from data_pipeline.prose import listed
from dsgefit.results.solution import Solution, whole_number
from dsgefit.stored import provenance
from estimation.solver.compiled import CompiledModel
from estimation.solver.diagnosis import solve_or_explain
from estimation.solver.dynamics import Dynamics
from estimation.solver.qz import FirstOrder, is_stable, is_unit, rule_error
from estimation.solver.variances import Variances, variances
from estimation.status import UNIT_TOLERANCE, Status

_HORIZON = 40  # Dynare's
_LAGS = 5
_RULE_ERROR = 1e-6


@dataclass(frozen=True)
class View:
    """How the solution is measured. None takes what the file's `stoch_simul` asks for."""

    filter: str | None = None
    logs: Sequence[str] | None = None
    horizon: int | None = None


def solve(model: CompiledModel, changes: Mapping[str, float], view: View) -> Solution:
    """Solve with `changes` to the file's parameter values. A ModelError says why if there is no solution."""
    filter_text = model.requested.filter if view.filter is None else view.filter
    filter, logs = parse_filter(filter_text), chosen_logs(model, view.logs)
    horizon = (model.requested.horizon or _HORIZON) if view.horizon is None else view.horizon
    horizon = whole_number("horizon", horizon, numbers_each=len(model.variables) * len(model.shocks))
    params = _parameter_row(model, changes)
    linear, first_order = solve_or_explain(model, params)
    steady_state, F, Q = _in_logs(model, logs, linear.steady_state[0], first_order)
    dynamics = Dynamics(F, Q @ linear.shock_root[0], model.states)
    moments = variances(dynamics, filter, _LAGS, unit_roots=first_order.status == Status.UNIT_ROOT)
    declared = model.variables[: model.declared]
    determinacy = _determinacy(model, first_order, moments.stationary)
    responses = dict(zip(model.shocks, dynamics.responses(horizon), strict=True))
    return Solution(
        {
            "model": model.name,
            "parameters": _named(model.parameters, model.steady_values(model.parameters, params[None])[0]),
            "steady_state": _named(declared, steady_state),
            "determinacy": determinacy,
            **_statistics(declared, model.shocks, moments),
            "irf": {shock: _named(declared, paths) for shock, paths in responses.items()},
            "rule": {
                "states": [model.variables[state] for state in model.states],
                "shocks": model.shocks,
                "constant": _named(model.variables, steady_state),
                "F": _named(model.variables, F),
                "Q": _named(model.variables, Q),
                "shock_root": linear.shock_root[0],
            },
            "forecast": None,
            "simulation": None,
            "labels": {name: label.long_name for name, label in model.labels.items() if label.long_name},
            "settings": {
                "set": {name: float(value) for name, value in changes.items()},
                "filter": filter_text,
                "filter_label": filter.label,
                "logs": logs,
                "horizon": horizon,
                "shown": [name for name in model.requested.variables if name in declared],
            },
            "notices": [
                *model.notices,
                *_search_notice(model, params, linear.steady_state[0]),
                *_frequency_notice(filter_text, filter),
            ],
            "warnings": [
                *model.warnings,
                *doubts(model, changes, logs),
                *_doubts_about(determinacy, dynamics, rule_error(first_order, model.states)),
            ],
            "provenance": provenance(model_hash=model.digest),
        }
    )


def chosen_logs(model: CompiledModel, logs: Sequence[str] | None) -> tuple[str, ...]:
    declared = model.variables[: model.declared]
    if logs is None:
        return declared if model.requested.loglinear else ()
    names = (logs,) if isinstance(logs, str) else tuple(dict.fromkeys(logs))
    for name in names:
        if name not in declared:
            raise SettingsError(
                f"{model.name} has no variable {name} to put in logs. {suggest(name, declared)}"
            )
    return names


def doubts(model: CompiledModel, changed: Collection[str], logs: Sequence[str]) -> list[str]:
    """Warnings about choices that may not do what they seem to."""
    used = {model.parameters[column] for column in model.parameters_read()}
    messages = []
    for name, sources in model.computed_from.items():
        moved = [source for source in sources if source in changed]
        if moved and name in used and name not in changed and name not in model.derived:
            messages.append(
                f"The file computes {name} from {listed(moved)} once, so {name} keeps its old value, as in "
                f"Dynare. Set {name} too, or compute it in the model block or in steady_state_model."
            )
    if idle := [name for name in changed if name not in used]:
        messages.append(
            f"Setting {listed(idle)} changes nothing: no equation, steady state or shock uses it."
        )
    if twice := [name for name in logs if name in model.labels and "(log)" in model.labels[name].long_name]:
        messages.append(f"Already in logs in the file, and now the log of a log: {listed(twice)}.")
    return messages


def _parameter_row(model: CompiledModel, changes: Mapping[str, float]) -> Floats:
    params = model.defaults.copy()
    for name, value in changes.items():
        column = model.position(name)
        if not isinstance(value, Real) or not np.isfinite(float(value)):
            raise SettingsError(f"{name} needs a finite number, not {value!r}.")
        params[column] = value
    return params


def _in_logs(
    model: CompiledModel, logs: Sequence[str], levels: Floats, solution: FirstOrder
) -> tuple[Floats, Floats, Floats]:
    """The steady state, F's columns for the states, and Q, with the chosen variables in logs."""
    logged = np.array([name in logs for name in model.variables])
    if wrong := [f"{model.variables[j]} ({levels[j]:.4g})" for j in np.flatnonzero(logged & (levels <= 0))]:
        raise SettingsError(
            f"Only a variable with a positive steady state has a logarithm, unlike {listed(wrong)}. "
            "Choose the variables to put in logs with --log."
        )
    units = np.where(logged, levels, 1.0)
    F = solution.F[:, model.states] * units[model.states] / units[:, None]
    return np.where(logged, np.log(units), levels), F, solution.Q / units[:, None]


def _named(names: Sequence[str], values: Floats) -> dict[str, Any]:
    """The leading rows of `values` by name; any others are auxiliary variables."""
    return dict(zip(names, values.tolist(), strict=False))


def _determinacy(model: CompiledModel, solution: FirstOrder, stationary: Bools) -> dict[str, Any]:
    roots = solution.roots
    return {
        "verdict": "unique" if solution.status == Status.OK else "unit root",
        "predetermined": len(model.states),
        "forward_looking": len(model.forward),
        "stable_roots": is_stable(roots).sum(),
        "unit_roots": is_unit(roots).sum(),
        "unstable_roots": (~is_stable(roots)).sum(),
        "roots": [{"modulus": abs(root), "real": root.real, "imaginary": root.imag} for root in roots],
        "non_stationary": [model.variables[j] for j in np.flatnonzero(~stationary[: model.declared])],
    }


def _statistics(declared: Sequence[str], shocks: Sequence[str], moments: Variances) -> dict[str, Any]:
    std = np.sqrt(np.maximum(moments.covariance.diagonal(), 0))
    moving = np.where(std > 0, std, np.nan)
    total = moments.by_shock.sum(axis=1, keepdims=True)
    shares = moments.by_shock / np.where(total > 0, total, np.nan)
    correlation = np.clip(moments.covariance / moving / moving[:, None], -1, 1)
    return {
        "std": _named(declared, std),
        "autocorrelation": _named(declared, moments.autocovariances / moving[:, None] ** 2),
        "correlation": {
            name: _named(declared, row) for name, row in zip(declared, correlation, strict=False)
        },
        "variance_decomposition": {
            name: _named(shocks, row) for name, row in zip(declared, shares, strict=False)
        },
    }


def _search_notice(model: CompiledModel, params: Floats, levels: Floats) -> list[str]:
    if model.numerical is None:
        return []
    flipped = np.flatnonzero((model.numerical.initval(params[None])[0] * levels < 0)[: model.declared])
    notice = "The steady state was found numerically from initval. If there are several, this is one of them."
    if len(flipped):
        notice += f" Its sign differs from initval's for {listed(model.variables[j] for j in flipped)}."
    return [notice]


def _frequency_notice(text: str, filter: Filter) -> list[str]:
    if ":" in text or not filter.options:
        return []
    quarterly = ",".join(f"{option:g}" for option in parse_filter(text, 4).options)
    return [
        f"A model does not state its frequency, so the filter is the annual one: {filter.label}. "
        f"For quarters, use --filter {filter.kind}:{quarterly}."
    ]


def _doubts_about(determinacy: Mapping[str, Any], dynamics: Dynamics, error: float) -> list[str]:
    messages = []
    if error > _RULE_ERROR:
        messages.append(
            "The decision rules have large terms that nearly cancel, so rounding may put responses and "
            f"moments off by a relative {error:.0e} or more. "
            "Make a difference of two large states, such as net worth, a variable and lag that instead."
        )
    if determinacy["non_stationary"]:
        messages.append(
            f"The solution has a unit root (a modulus within {UNIT_TOLERANCE:g} of 1). Non-stationary, and "
            f"so without moments: {listed(determinacy['non_stationary'])}. "
            "The other moments and all responses are valid."
        )
    if not dynamics.Z.any():
        messages.append(
            "No shock moves the model, so every variance and response is zero. Give the shocks a size in a "
            "shocks block, or as in --set 'stderr(e)=0.01'."
        )
    return messages
