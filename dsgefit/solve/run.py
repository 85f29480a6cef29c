"""`solve`: one model at one set of parameter values."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from data_pipeline.arrays import Floats
from data_pipeline.checks import require_finite
from data_pipeline.errors import SettingsError, suggest
from data_pipeline.moments.filters import parse_filter
from data_pipeline.prose import listed
from dsgefit.fit.choices import choice_warnings
from dsgefit.solve.fields import (
    by_name,
    determinacy_fields,
    frequency_notice,
    overflow_warning,
    search_notice,
    solution_warnings,
    statistics_fields,
)
from dsgefit.solve.result import Solution, checked_periods
from dsgefit.stored.provenance import provenance
from estimation.solver.compiled import CompiledModel
from estimation.solver.diagnosis import solve_or_explain
from estimation.solver.dynamics import Dynamics
from estimation.solver.qz import FirstOrder, rule_error
from estimation.solver.variances import variances
from estimation.status import Status

_HORIZON = 40  # Dynare's
_LAGS = 5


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
    horizon = checked_periods("horizon", horizon, numbers_each=len(model.variables) * len(model.shocks))
    params = _parameter_row(model, changes)
    linear, first_order = solve_or_explain(model, params)
    steady_state, F, Q = _in_logs(model, logs, linear.steady_state[0], first_order)
    dynamics = Dynamics(F, Q @ linear.shock_root[0], model.states)
    moments = variances(dynamics, filter, _LAGS, unit_roots=first_order.status == Status.UNIT_ROOT)
    declared = model.variables[: model.declared]
    determinacy = determinacy_fields(model, first_order, moments.stationary)
    responses = dict(zip(model.shocks, dynamics.responses(horizon), strict=True))
    return Solution(
        {
            "model": model.name,
            "parameters": by_name(model.parameters, model.steady_values(model.parameters, params[None])[0]),
            "steady_state": by_name(declared, steady_state),
            "determinacy": determinacy,
            **statistics_fields(declared, model.shocks, moments),
            "irf": {shock: by_name(declared, paths) for shock, paths in responses.items()},
            "rule": {
                "states": [model.variables[state] for state in model.states],
                "shocks": model.shocks,
                "constant": by_name(model.variables, steady_state),
                "F": by_name(model.variables, F),
                "Q": by_name(model.variables, Q),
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
                *search_notice(model, params, linear.steady_state[0]),
                *frequency_notice(filter_text, filter),
            ],
            "warnings": [
                *model.warnings,
                *choice_warnings(model, changes, logs),
                *solution_warnings(determinacy, dynamics, rule_error(first_order, model.states)),
                *overflow_warning(declared, moments),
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


def _parameter_row(model: CompiledModel, changes: Mapping[str, float]) -> Floats:
    params = model.defaults.copy()
    for name, value in changes.items():
        column = model.position(name)
        require_finite(name, value)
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
