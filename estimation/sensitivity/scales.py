"""What counts as a large change of a parameter or a moment, and over what range to vary a parameter."""

import numpy as np

from data_pipeline.arrays import Bools, Floats
from data_pipeline.moments.targets import Targets
from estimation.search.multistart import Fit

# In the search's coordinates, where the starting range is one wide.
_NEAR, _TYPICAL = 0.02, 0.1
_LEAST_REACH, _USUAL_REACH, _MOST_REACH = 0.04, 0.2, 0.75
_BEYOND_INTERVAL = 1.35


def target_steps(targets: Targets) -> Floats:
    """One standard error of each target, or a tenth of its value if it has none."""
    return np.abs(targets.values) / 10 if targets.errors is None else targets.errors


def fixed_step(value: float) -> float:
    """A tenth of the way to 0 or to 1, whichever is nearer: a tenth of a discount factor would be absurd."""
    return (min(abs(value), abs(value - 1)) or abs(value)) / 10


def near_zero(fit: Fit, jacobian: Floats) -> Bools:
    """The estimates that have no meaningful percentage change.

    Such an estimate is tiny beside the range that was searched, and the targets cannot tell it from zero.
    """
    noticed = np.abs(jacobian * fit.theta) > target_steps(fit.study.targets)[:, None]
    return np.asarray((np.abs(fit.theta) < _stride(fit, _NEAR)) & ~noticed.any(axis=0))


def parameter_sizes(fit: Fit, is_near_zero: Bools) -> Floats:
    """What a change of 100% means: the estimate itself, or near zero a tenth of the range searched."""
    return np.where(is_near_zero, _stride(fit, _TYPICAL), np.abs(fit.theta))


def grids(fit: Fit, intervals: Floats, points: int) -> Floats:
    """Coordinates [points, p], evenly spaced on either side of the estimate, to past its interval [p, 2]."""
    space, centre, p = fit.distance.space, fit.best.u[0], len(fit.theta)
    rows = np.tile(fit.params, (2, p, 1))
    rows[:, np.arange(p), space.columns] = np.where(np.isnan(intervals.T), fit.theta, intervals.T)
    ends = np.array([space.encode(side).diagonal() for side in rows])
    reach = np.fmin(np.fmax(_BEYOND_INTERVAL * np.abs(ends - centre), _LEAST_REACH), _MOST_REACH)
    below, above = np.where(np.isnan(intervals.T), _USUAL_REACH, reach)
    lows, highs = np.maximum(centre - below, space.lower), np.minimum(centre + above, space.upper)
    places = np.rint((points - 1) * (centre - lows) / (highs - lows))
    places = np.where(fit.sides == 0, np.clip(places, 1, points - 2), places)
    columns = [
        np.concatenate([np.linspace(low, middle, place, False), np.linspace(middle, high, points - place)])
        for low, middle, high, place in zip(lows, centre, highs, places.astype(int), strict=True)
    ]
    return np.array(columns).T


def one_at_a_time(fit: Fit, u: Floats) -> Floats:
    """params[p, n, P]: the estimate, with one parameter after another at its coordinates in u[n, p]."""
    p, n = len(fit.theta), len(u)
    held = np.repeat(~np.eye(p, dtype=bool), n, axis=0)
    moved = np.where(held, fit.best.u, np.tile(u, (p, 1)))
    return fit.distance.space.decode(moved, np.tile(fit.params, (p * n, 1)), held).reshape(p, n, -1)


def _stride(fit: Fit, length: float) -> Floats:
    """How far each parameter moves over this length of its coordinate, on the side that has more room."""
    space = fit.distance.space
    rows = one_at_a_time(fit, fit.best.u + np.array([[-length], [length]]))
    return np.asarray(np.abs(rows[np.arange(len(rows)), :, space.columns].T - fit.theta).max(axis=0))
