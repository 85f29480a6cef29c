"""The standard error and the interval of a function g(θ), by the same methods as a parameter's."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from data_pipeline.arrays import Bools, Floats
from estimation.inference.holding import Function, HeldFunction
from estimation.inference.inversion import Inversion, invert
from estimation.inference.local import Local, moment_slopes, propagated_errors
from estimation.inference.resampled import Resampled
from estimation.parallel import Workers
from estimation.search.multistart import Fit

_ROUNDING = 1e-10  # a relative change of g


@dataclass(frozen=True)
class Derived:
    estimate: float  # NaN if it is undefined at the estimates
    error: float  # NaN if the targets do not identify it
    ends: Floats  # [2]
    open: (
        Bools  # [2]: the interval ends where the parameters' bounds, or the search, could take it no further
    )
    failed: int = 0  # bootstrap draws at which it is undefined, and which its standard error leaves out


def delta_method(fit: Fit, local: Local, function: Function) -> tuple[float, Floats]:
    """The sandwich standard error of g with the parameters on bounds held there, and dg/dθ [p]."""
    gradient = moment_slopes(fit, lambda params: function(params)[:, None])[0]
    return float(propagated_errors(fit, local.of_function(gradient)[None])[0]), gradient


def profile_interval(
    fit: Fit, function: Function, parameters: Inversion, workers: Workers
) -> tuple[Floats, Bools]:
    """The ends [2] of g's interval, and whether each is open. The parameters' profiles set the scale."""
    estimate, z = float(function(fit.params[None])[0]), NormalDist().inv_cdf((1 + parameters.rule.level) / 2)
    changes = np.nan_to_num(function(parameters.points.params) - estimate)
    changes[np.abs(changes) <= _ROUNDING * abs(estimate)] = 0
    direct = z * _first_moment_spread(fit, function, parameters.rule.resampled) * np.array([-1, 1])
    if not changes.any():
        return estimate + direct, np.zeros(2, dtype=bool)

    # Only accepted points show how far g can go. If it moves at none of them, the nearest rejected one does.
    moving = np.flatnonzero(changes)
    nearest = moving[parameters.rises[moving].argmin()]
    seen = np.append(changes[parameters.accepted], changes[nearest])
    reach = np.hypot([min(seen.min(), 0), max(seen.max(), 0)], direct)
    reach = np.where(reach > 0, reach, reach.max())
    rise = max(float(parameters.rises[parameters.accepted].max()), 1e-3 * fit.noise)
    found = invert(fit, HeldFunction(fit, function, reach, rise), parameters.rule, np.array([z]), workers)
    (low, high), is_open = found.ends[0], found.open[0]
    # Where the estimated parameters can take g no further, those set from sample means still can.
    widened = np.array([min(low, estimate + direct[0]), max(high, estimate + direct[1])])
    return np.where(is_open, widened, found.ends[0]), is_open


def _first_moment_spread(fit: Fit, function: Function, resampled: Resampled) -> float:
    """The standard deviation that the parameters set from sample means give g, with the others held."""
    columns, errors = resampled.columns, resampled.errors
    if not len(columns):
        return 0.0
    rows = np.tile(fit.params, (len(errors), 1))
    rows[:, columns] += errors
    values = function(fit.distance.space.complete(rows))
    return float(np.nanstd(np.append(values, function(fit.params[None]))))
