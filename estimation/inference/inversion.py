"""Intervals from inverting the profiled distance.

A value of one parameter is rejected if holding it there raises the least distance by more than a
cut-off. The cut-off is the larger of two quantiles of that rise: in samples simulated from the model at
the value in question, and over the estimates that resampling the data gives. The first is right in short
samples if the model is true. The second carries what the model lacks, and the first-moment parameters.
The interval spans every value that is not rejected.
"""

from dataclasses import dataclass

import numpy as np

from data_pipeline.arrays import Bools, Floats, Ints
from estimation.inference.null import Null
from estimation.inference.profile import held_at, profile, solve_from
from estimation.parallel import Workers
from estimation.search.distance import Points
from estimation.search.multistart import Fit

# Distances from the estimate, in the search's coordinates. The last always reaches the bound.
_LADDER = np.array([0.002, 0.008, 0.02, 0.045, 0.08, 0.13, 0.2, 0.3, 0.45, 0.7, np.inf])
_SAMPLES = 199
_REFINEMENTS, _POINTS_BETWEEN = 2, 2
_NEGLIGIBLE = 1e-6  # of one target's sampling noise


@dataclass(frozen=True)
class Curve:
    """One parameter's profile, by rising value."""

    values: Floats
    rise: Floats
    cutoff: Floats


@dataclass(frozen=True)
class Inversion:
    ends: Floats  # [p, 2]
    open: Bools  # [p, 2]: the interval runs to the bound
    curves: tuple[Curve, ...]
    lowest: float  # the least distance met on the way


def invert(fit: Fit, resampled: Floats, linear: Floats, level: float, workers: Workers) -> Inversion:
    """`resampled` [draws, p] are estimates from the bootstrap, or from the sandwich's normal distribution.

    `linear` [p] are the cut-offs of the linearised problem.
    """
    space, p = fit.distance.space, len(fit.theta)
    grid, owner = _ladders(fit, workers)
    own = grid.params[np.arange(len(grid)), space.columns[owner]]
    rise = np.maximum(grid.distance - fit.objective, 0)
    floor = np.array(
        [_rise_over(own[owner == j], rise[owner == j], resampled[:, j], level) for j in range(p)]
    )
    # Estimates that pile up at one value, as on a bound, say nothing of how far off the truth may lie.
    piled = (fit.sides != 0) | (floor < _NEGLIGIBLE * fit.noise)
    cutoff = _cutoffs(fit, grid, owner, np.where(piled, np.fmax(floor, linear), floor)[owner], level, workers)

    ends, is_open = space.bounds.T.copy(), np.ones((p, 2), dtype=bool)
    brackets = _brackets(owner, rise <= cutoff)
    if len(brackets):
        j, side = owner[brackets[:, 0]], (brackets[:, 1] > brackets[:, 0]).astype(int)
        ends[j, side], height = _crossings(fit, grid, cutoff, brackets, workers)
        is_open[j, side] = False
        own, owner = np.append(own, ends[j, side]), np.append(owner, j)
        rise, cutoff = np.append(rise, height), np.append(cutoff, height)
    order = np.argsort(own, kind="stable")
    curves = tuple(Curve(*(a[order][owner[order] == j] for a in (own, rise, cutoff))) for j in range(p))
    return Inversion(ends, is_open, curves, float(grid.distance.min()))


def _brackets(owner: Ints, accepted: Bools) -> Ints:
    """[n, 2]: each grid's outermost accepted points, paired with the next one out, where there is one."""
    pairs = []
    for j in np.unique(owner):
        rows, inside = np.flatnonzero(owner == j), np.flatnonzero((owner == j) & accepted)
        outermost = ((inside[0], inside[0] - 1), (inside[-1], inside[-1] + 1))
        pairs += [pair for pair in outermost if pair[1] in rows]
    return np.array(pairs, dtype=np.int64)


def _ladders(fit: Fit, workers: Workers) -> tuple[Points, Ints]:
    """Every parameter's profile on a grid through the estimate, and whose grid each point is on."""
    space, centre = fit.distance.space, fit.best.u[0]
    rungs = np.clip(
        centre[:, None] + np.concatenate([-_LADDER, [0], _LADDER]), space.lower[:, None], space.upper[:, None]
    )
    grids = [np.unique(row) for row in rungs]
    owner = np.repeat(np.arange(len(grids)), [len(grid) for grid in grids])
    held, rows = owner[:, None] == np.arange(len(grids)), np.arange(len(owner))
    beside = np.column_stack([np.maximum(rows - 1, 0), np.minimum(rows + 1, len(rows) - 1)])
    beside = np.where(owner[beside] == owner[:, None], beside, rows[:, None])
    u = np.where(held, np.concatenate(grids)[:, None], centre)
    grid = profile(fit, held, u, beside, workers, "Intervals")
    grid.distance[(u == centre).all(axis=1)] = fit.objective
    return grid, owner


def _rise_over(values: Floats, rise: Floats, estimates: Floats, level: float) -> float:
    """The rise that a share `level` of the estimates stay below."""
    estimates, known = estimates[np.isfinite(estimates)], np.isfinite(rise)
    if not len(estimates):
        return 0.0
    return float(np.quantile(np.interp(estimates, values[known], np.sqrt(rise[known])), level) ** 2)


def _cutoffs(fit: Fit, grid: Points, owner: Ints, floor: Floats, level: float, workers: Workers) -> Floats:
    """Simulate outwards from the estimate, from the first point above the floor to the first rejected.

    Any other point takes the cut-off of the nearest one that was simulated.
    """
    if not fit.study.can_simulate:
        return floor
    null, rise, simulated = Null(fit, _SAMPLES), grid.distance - fit.objective, np.full(len(grid), np.nan)
    own, centre = grid.u[np.arange(len(grid)), owner], fit.best.u[0, owner]
    doubtful = np.isfinite(rise) & (rise > np.maximum(floor, _NEGLIGIBLE * fit.noise))
    queues = [
        list(np.flatnonzero(doubtful & (owner == j) & (side * (own - centre) > 0))[::side])
        for j in range(grid.u.shape[1])
        for side in (-1, 1)
    ]
    while queues := [queue for queue in queues if queue]:
        rows = np.array([queue.pop(0) for queue in queues])
        simulated[rows] = null.cutoffs(grid[rows], level, floor[rows], workers)
        queues = [queue for queue, row in zip(queues, rows, strict=True) if rise[row] <= simulated[row]]
    for j in np.unique(owner[np.isfinite(simulated)]):
        known = (owner == j) & np.isfinite(simulated)
        simulated[owner == j] = np.interp(own[owner == j], own[known], simulated[known])
    return np.asarray(np.fmax(floor, simulated))


def _crossings(
    fit: Fit, grid: Points, cutoff: Floats, brackets: Ints, workers: Workers
) -> tuple[Floats, Floats]:
    """Where and how high the rise meets the cut-off, in each (accepted, rejected) pair of points."""
    count, held = len(brackets), grid.held[brackets[:, 0]]
    pairs, limits, rows = grid[brackets.ravel()], np.sqrt(cutoff[brackets]), np.arange(len(brackets))[:, None]
    shares = np.linspace(0, 1, _POINTS_BETWEEN + 2)

    def excess(points: Points, limit: Floats) -> Floats:
        return np.asarray(np.sqrt(np.maximum(points.distance - fit.objective, 0)).reshape(count, -1) - limit)

    for _ in range(_REFINEMENTS):
        u = pairs.u.reshape(count, 2, -1)
        between = u[:, :1] + shares[1:-1, None] * (u[:, 1:] - u[:, :1])
        problems = held_at(fit, np.repeat(held, _POINTS_BETWEEN, axis=0), between.reshape(-1, u.shape[2]))
        found = solve_from(fit, problems, np.repeat(u, _POINTS_BETWEEN, axis=0), workers)
        order = np.hstack(
            [2 * rows, 2 * count + _POINTS_BETWEEN * rows + np.arange(_POINTS_BETWEEN), 2 * rows + 1]
        )
        line = Points.join([pairs, found])[order.ravel()]
        limits = limits[:, :1] + shares * (limits[:, 1:] - limits[:, :1])
        accepted = excess(line, limits)[:, :-1] <= 0
        accepted[:, 0] = True
        chosen = (_POINTS_BETWEEN - accepted[:, ::-1].argmax(axis=1))[:, None] + [0, 1]
        pairs, limits = line[(len(shares) * rows + chosen).ravel()], limits[rows, chosen]

    inner, outer = excess(pairs, limits).T
    share = np.clip(-inner / np.maximum(outer - inner, 1e-300), 0, 1)
    columns = fit.distance.space.columns[held.argmax(axis=1)]
    near, far = pairs.params.reshape(count, 2, -1)[rows[:, 0], :, columns].T
    return near + share * (far - near), (limits[:, 0] + share * (limits[:, 1] - limits[:, 0])) ** 2
