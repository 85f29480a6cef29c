"""The profiled distance: the least that is left when some parameters are held at chosen values."""

from dataclasses import replace

import numpy as np

from data_pipeline.arrays import Bools, Floats, Ints
from estimation.parallel import Workers
from estimation.search.distance import Points
from estimation.search.least_squares import minimise_all
from estimation.search.multistart import Fit

_WARM_STARTS, _SCATTERED_STARTS = 3, 2
_ROUNDS = 8
_WORTH_SPREADING = 0.02  # a gain of this share of the distance and its noise means another valley


def held_at(fit: Fit, held: Bools, u: Floats) -> Points:
    """The fit's problem, once for each row, with the parameters held[B, p] at the coordinates u[B, p].

    Coordinates become values at the estimate's own steady state.
    """
    space, best = fit.distance.space, fit.best[np.zeros(len(u), dtype=int)]
    params = best.params.copy()
    for j in np.flatnonzero(held.any(axis=0)):
        alone = np.arange(held.shape[1]) == j
        moved = space.decode(np.where(alone & held, u, best.u), best.params)
        params[:, space.columns[j]] = moved[:, space.columns[j]]
    return replace(best, u=np.where(held, u, best.u), params=params, held=held)


def solve_from(fit: Fit, problems: Points, starts: Floats, workers: Workers, label: str = "") -> Points:
    """The best end of each problem over its starts[B, n, p]."""
    starts = np.where(problems.held[:, None], problems.u[:, None], starts)
    return minimise_all(fit.distance, problems.restarted(starts), workers, label).best_of(starts.shape[1])


def profile(fit: Fit, held: Bools, u: Floats, neighbours: Ints, workers: Workers, label: str) -> Points:
    """The least distance at each point of a grid.

    Far from the estimate, the lowest valley need not be the estimate's. So each point also starts from
    random places, and whatever one point gains is tried at its neighbours[B, n], for a few rounds.
    """
    space, problems = fit.distance.space, held_at(fit, held, u)
    draws = fit.study.estimator.rng("profile").random((len(u), _SCATTERED_STARTS, u.shape[1]))
    scattered = np.clip(space.first_start + draws, space.lower, space.upper)
    starts = np.hstack([np.tile(fit.warm_starts(_WARM_STARTS), (len(u), 1, 1)), scattered])
    best, rows = solve_from(fit, problems, starts, workers, label), np.arange(len(u))
    if held.all():
        return best
    for _ in range(_ROUNDS):
        again = solve_from(fit, problems[rows], best.u[neighbours[rows]], workers, label)
        before, chosen = best.distance[rows], np.arange(len(u))
        chosen[rows] = np.where(again.distance < before, len(u) + np.arange(len(rows)), rows)
        best = Points.join([best, again])[chosen]
        gained = again.distance + _WORTH_SPREADING * (again.distance + fit.noise) < before
        rows = np.unique(neighbours[rows[gained]])
        if not len(rows):
            break
    return best
