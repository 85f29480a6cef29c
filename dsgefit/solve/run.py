"""`solve`: one model at one set of parameter values."""

from collections.abc import Mapping, Sequence

import numpy as np
from msgspec.structs import replace

from data_pipeline.arrays import Bools, Floats
from data_pipeline.checks import require_finite
from data_pipeline.errors import SettingsError, suggest
from data_pipeline.moments.filters import parse_filter
from data_pipeline.prose import listed
from dsgefit.fit.choices import choice_warnings
from dsgefit.fit.parameters import model_for
from dsgefit.solve.cautions import (
    detrended_warning,
    frequency_notice,
    moment_warnings,
    order_warnings,
    rule_warnings,
    search_notice,
)
from dsgefit.solve.named import LAGS, by_name, by_shock, shares, statistics
from dsgefit.solve.observed import observed_moments
from dsgefit.solve.options import View
from dsgefit.solve.record import Determinacy, Root, Rule, SolutionRecord, SolveSettings
from dsgefit.solve.result import Solution, checked_periods
from dsgefit.stored.provenance import provenance
from estimation.model import Model
from estimation.solver.compiled import CompiledModel
from estimation.solver.diagnosis import solve_or_explain
from estimation.solver.dynamics import Dynamics
from estimation.solver.qz import FirstOrder, is_stable, is_unit, rule_error
from estimation.solver.variances import variances
from estimation.status import Status

_HORIZON = 40  # Dynare's
_SEE_OBSERVED = "The moments of the levels are those of the observed series."


def solve(model: CompiledModel, changes: Mapping[str, float], view: View) -> Solution:
    """Solve with `changes` to the file's parameter values. A ModelError says why if there is no solution."""
    measured = model_for(model, changes, view.order)
    with_errors = _parameter_row(measured, changes)
    params, settings = with_errors[: len(model.parameters)], _settings(model, changes, view)
    filter, declared = parse_filter(settings.filter), model.declared_variables
    linear, first_order = solve_or_explain(model, params)
    steady_state, F, Q = _in_logs(model, settings.logs, linear.steady_state[0], first_order)
    dynamics = Dynamics(F, Q @ linear.shock_root[0], model.states)
    moments = variances(dynamics, filter, LAGS, unit_roots=first_order.status == Status.UNIT_ROOT)
    values = by_name(measured.parameters, measured.steady_values(measured.parameters, with_errors[None])[0])

    law, changed = None, list(changes)
    if view.long_horizon or view.rule_unknown:
        from dsgefit.solve.long_horizon import ALSO_USES, long_horizon

        law = long_horizon(model, values, rule_known=not view.rule_unknown)
        changed = [name for name in changed if name not in ALSO_USES]

    record = SolutionRecord(
        model=model.name,
        parameters=values,
        steady_state=by_name(declared, steady_state),
        determinacy=_determinacy(model, first_order, moments.stationary),
        **statistics(declared, moments.covariance, moments.autocovariances),
        variance_decomposition=shares(declared, model.shocks, moments.by_shock),
        irf=by_shock(declared, model.shocks, dynamics.responses(settings.horizon)),
        rule=Rule(
            states=tuple(model.variables[state] for state in model.states),
            shocks=model.shocks,
            constant=by_name(model.variables, steady_state),
            F=by_name(model.variables, F),
            Q=by_name(model.variables, Q),
            shock_root=linear.shock_root[0].tolist(),
            drift=_drift(model, params, settings.logs, linear.steady_state[0]),
        ),
        long_horizon=law,
        labels={name: label.long_name for name, label in model.labels.items() if label.long_name},
        settings=settings,
        notices=(
            *model.notices,
            *search_notice(model, params, linear.steady_state[0]),
            *frequency_notice(settings.filter, filter),
        ),
        warnings=(
            *measured.warnings,
            *order_warnings(model, view.order),
            *choice_warnings(measured, changed, settings.logs),
            *rule_warnings(dynamics, rule_error(first_order, model.states)),
            *detrended_warning(list(model.trends), filter, _SEE_OBSERVED),
        ),
        provenance=provenance(model_hash=model.digest),
    )
    if view.order > 1:
        from dsgefit.solve.higher_order import at_higher_order  # first order must not pay for its imports

        record = at_higher_order(record, model, params, view.order)
    record = replace(record, observed=observed_moments(measured, with_errors, record))
    return Solution(record.warned(moment_warnings(record)))


def chosen_logs(model: CompiledModel, logs: Sequence[str] | None) -> tuple[str, ...]:
    declared = model.declared_variables
    if logs is None:
        return declared if model.requested.loglinear else ()
    names = (logs,) if isinstance(logs, str) else tuple(dict.fromkeys(logs))
    for name in names:
        if name not in declared:
            raise SettingsError(
                f"{model.name} has no variable {name} to put in logs. {suggest(name, declared)}"
            )
    return names


def _settings(model: CompiledModel, changes: Mapping[str, float], view: View) -> SolveSettings:
    filter = model.requested.filter if view.filter is None else view.filter
    horizon = (model.requested.horizon or _HORIZON) if view.horizon is None else view.horizon
    return SolveSettings(
        set={name: float(value) for name, value in changes.items()},
        filter=filter,
        filter_label=parse_filter(filter).label,
        logs=chosen_logs(model, view.logs),
        horizon=checked_periods("horizon", horizon, numbers_each=len(model.variables) * len(model.shocks)),
        shown=tuple(name for name in model.requested.variables if name in model.declared_variables),
        trends=view.trends,
    )


def _parameter_row(model: Model, changes: Mapping[str, float]) -> Floats:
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


def _drift(model: CompiledModel, params: Floats, logs: Sequence[str], levels: Floats) -> dict[str, float]:
    changes = zip(model.declared_variables, np.nan_to_num(model.drift(params[None])[0]), levels, strict=False)
    return {name: change / level if name in logs else change for name, change, level in changes if change}


def _determinacy(model: CompiledModel, solution: FirstOrder, stationary: Bools) -> Determinacy:
    roots = solution.roots
    return Determinacy(
        verdict="unique" if solution.status == Status.OK else "unit root",
        predetermined=len(model.states),
        forward_looking=len(model.forward),
        stable_roots=int(is_stable(roots).sum()),
        unit_roots=int(is_unit(roots).sum()),
        unstable_roots=int((~is_stable(roots)).sum()),
        roots=tuple(Root(abs(root), root.real, root.imag) for root in roots),
        non_stationary=tuple(model.variables[j] for j in np.flatnonzero(~stationary[: model.declared])),
    )
