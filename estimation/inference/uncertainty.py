"""Standard errors, intervals and the specification test for a fit, by the methods that its targets allow.

Shapes: p free parameters, k targets.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np

from data_pipeline.arrays import Bools, Floats
from estimation.inference.bootstrap import Bootstrap, bootstrap
from estimation.inference.cutoffs import Cutoffs
from estimation.inference.derived import Derived, delta_method, profile_interval
from estimation.inference.functions import derived_functions
from estimation.inference.holding import Function, HeldParameters
from estimation.inference.inversion import Inversion, invert
from estimation.inference.local import Local, local_analysis, propagated_errors, unbounded_errors
from estimation.inference.specification import SpecificationTest, specification_test
from estimation.parallel import Workers
from estimation.search.multistart import Fit, improved

_FEWEST_DRAWS = 20  # for a quantile
_RESTARTS = 3
_SAME_PLACE, _PILED = 1e-3, 0.95  # a distance in the search's coordinates, and a share of the draws


@dataclass(frozen=True)
class Inference:
    bootstrap: int = 999
    resampling: str = "block"
    interval: str = "profile"
    level: float = 0.9


@dataclass(frozen=True)
class Uncertainty:
    fit: Fit  # the one described: the search's, or a better one that was met on the way
    errors: Floats  # [p]; NaN for the parameters in `local.flat`, and on a bound unless the draws leave it
    error_method: str  # bootstrap, sandwich, worst-case or none
    ends: Floats  # [p, 2]
    open: Bools  # [p, 2]: the interval runs to a bound, a constraint, or the edge of where the model solves
    interval_method: str  # profile, percentile, wald, worst-case or none
    sandwich: Floats  # [p]
    local: Local
    draws: Bootstrap | None
    inversion: Inversion | None
    test: SpecificationTest | None
    derived: Mapping[str, Derived]  # the dependent parameters, then the derived quantities


def assess(
    fit: Fit, options: Inference, workers: Workers, extra: Mapping[str, Function] | None = None
) -> Uncertainty:
    """Everything that is known of a fit's sampling error.

    Standard errors come from the bootstrap, or else the sandwich (`local`). Intervals are by default from the
    profiles (`inversion`). Targets without a covariance get worst-case errors, or none. `extra` are derived
    quantities beyond the study's own, as functions from params[B, P] to [B].
    """
    functions = derived_functions(fit.study) | dict(extra or {})
    if fit.study.estimator.evaluate:
        return _values_alone(fit, functions)
    fit, inversion, draws = _explore(fit, options, workers)
    targets, space, local = fit.study.targets, fit.distance.space, local_analysis(fit)
    sandwich = np.where(fit.sides == 0, propagated_errors(fit, local.to_moments), np.nan)
    resampled = draws.params[:, space.columns] if draws else np.empty((0, len(sandwich)))

    errors, error_method, method = sandwich, "sandwich", options.interval
    if targets.covariance is None:
        error_method = method = "none" if targets.errors is None else "worst-case"
    elif len(resampled) > 1:
        errors, error_method = _bootstrap_errors(fit, local, resampled), "bootstrap"
    if method == "percentile" and len(resampled) < _FEWEST_DRAWS:
        method = "wald"

    if inversion:
        ends, is_open = inversion.ends, inversion.open
    else:
        spread = np.where(fit.sides == 0, sandwich, unbounded_errors(fit, local))
        ends = fit.theta[:, None] + (normal_quantiles(fit, options.level) * spread)[:, None] * [-1, 1]
        if method == "percentile":
            ends = np.where(
                np.isin(space.names, local.flat)[:, None],
                np.nan,
                _percentiles(resampled, options.level, ends),
            )
        ends = np.clip(ends, *space.bounds[:, :, None])
        ends = np.where((fit.sides[:, None] == [-1, 1]) & (method != "none"), fit.theta[:, None], ends)
        ends = np.where((fit.bound_sides[:, None] == [-1, 1]) & (method != "none"), space.bounds.T, ends)
        is_open = (ends == space.bounds.T) | (fit.sides[:, None] == [-1, 1])

    test = specification_test(fit, local)
    found = Uncertainty(
        fit, errors, error_method, ends, is_open, method, sandwich, local, draws, inversion, test, {}
    )
    derived = {
        name: _derived(found, function, options.level, workers) for name, function in functions.items()
    }
    return replace(found, derived=derived)


def _values_alone(fit: Fit, functions: Mapping[str, Function]) -> Uncertainty:
    """Parameters that were given, and not estimated, have no sampling error."""
    p, closed = len(fit.theta), np.zeros(2, dtype=bool)
    derived = {
        name: Derived(float(function(fit.params[None])[0]), np.nan, np.full(2, np.nan), closed)
        for name, function in functions.items()
    }
    errors, ends, local = np.full(p, np.nan), np.full((p, 2), np.nan), Local.unknown(fit)
    return Uncertainty(
        fit, errors, "none", ends, np.tile(closed, (p, 1)), "none", errors, local, None, None, None, derived
    )


def _explore(
    fit: Fit, options: Inference, workers: Workers
) -> tuple[Fit, Inversion | None, Bootstrap | None]:
    """The profiles and the bootstrap. If either meets a lower objective, that becomes the estimate."""
    if fit.study.targets.covariance is None:
        return fit, None, None
    for restarts_left in reversed(range(_RESTARTS + 1)):
        inversion = draws = better = None
        if options.interval == "profile":
            inversion = invert(
                fit,
                HeldParameters(fit),
                Cutoffs(fit, options.level),
                normal_quantiles(fit, options.level),
                workers,
            )
            better = improved(fit, inversion.points) if restarts_left else None
        if options.bootstrap and not better:
            draws = bootstrap(fit, options.bootstrap, options.resampling, workers)
            better = improved(fit, draws.best) if restarts_left else None
        if not better:
            break
        fit = better
    return fit, inversion, draws


def _bootstrap_errors(fit: Fit, local: Local, resampled: Floats) -> Floats:
    """resampled[draws, p] -> their standard deviations [p], or NaN where those would claim a false precision.

    Along a flat direction each draw stays where it starts. On a bound, nearly all may stay on it.
    """
    space = fit.distance.space
    rows = np.tile(fit.params, (len(resampled), 1))
    rows[:, space.columns] = resampled
    stayed = np.abs(space.encode(rows) - fit.best.u) < _SAME_PLACE
    stayed |= np.isclose(resampled, fit.theta, rtol=1e-6, atol=0)
    piled = (fit.sides != 0) & (stayed.mean(axis=0) > _PILED)
    return np.where(piled | np.isin(space.names, local.flat), np.nan, resampled.std(axis=0, ddof=1))


def _derived(found: Uncertainty, function: Function, level: float, workers: Workers) -> Derived:
    """g(θ) with a standard error and an interval, by the methods that `found` used for the parameters."""
    fit, local, closed = found.fit, found.local, np.zeros(2, dtype=bool)
    estimate = float(function(fit.params[None])[0])
    if not np.isfinite(estimate):
        return Derived(np.nan, np.nan, np.full(2, np.nan), closed)
    interior, gradient = delta_method(fit, local, function)
    on_bounds = (fit.sides != 0) & (gradient != 0)
    error = np.nan if on_bounds.any() else interior

    drawn = function(found.draws.params) if found.draws and len(found.draws.params) else np.empty(0)
    resampled = drawn[np.isfinite(drawn)]
    identified = np.isfinite(local.of_function(np.nan_to_num(gradient))).all()
    stuck = (gradient != 0).any() and np.isnan(found.errors[gradient != 0]).all() and on_bounds.any()
    if found.error_method == "bootstrap":
        error = float(resampled.std(ddof=1)) if identified and len(resampled) > 1 and not stuck else np.nan

    if found.inversion:
        ends, is_open = profile_interval(fit, function, found.inversion, workers)
        return Derived(estimate, error, ends, is_open, len(drawn) - len(resampled))
    # A parameter on a bound can move g one way only, as far as its own interval goes.
    moves = gradient[on_bounds, None] * (found.ends - fit.theta[:, None])[on_bounds]
    one_way = np.array([moves.min(axis=1, initial=0).sum(), moves.max(axis=1, initial=0).sum()])
    ends = estimate + np.hypot(NormalDist().inv_cdf((1 + level) / 2) * interior, one_way) * [-1, 1]
    if found.interval_method == "percentile" and np.isfinite(error):
        ends = _percentiles(resampled[:, None], level, ends[None])[0]
    return Derived(estimate, error, ends, closed, len(drawn) - len(resampled))


def _percentiles(resampled: Floats, level: float, otherwise: Floats) -> Floats:
    """resampled[draws, n] -> ends[n, 2]. Draws that all lie on a bound take the ends `otherwise`."""
    ends = np.quantile(resampled, [(1 - level) / 2, (1 + level) / 2], axis=0).T
    return np.where(ends[:, :1] < ends[:, 1:], ends, otherwise)


def normal_quantiles(fit: Fit, level: float) -> Floats:
    """The normal quantile [p] for each parameter: one-sided on a bound."""
    return np.where(fit.sides == 0, NormalDist().inv_cdf((1 + level) / 2), NormalDist().inv_cdf(level))
