"""The profiled distance: the least that is left when some quantities are held at chosen values.

Shapes: B points of a grid, p free parameters.
"""

from dataclasses import replace

import numpy as np

from data_pipeline.arrays import Bools, Floats, Ints
from estimation.parallel import Workers, split
from estimation.search.distance import Distance, Points
from estimation.search.least_squares import Effort, minimise, piece_size
from estimation.search.multistart import Fit

# Simulated moments cost a hundred times more than analytic ones, and carry an error of their own.
_EFFORT = {"gmm": Effort(1e-4, 30), "smm": Effort(2e-3, 15)}
_WARM_STARTS = 3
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


def profile(fit: Fit, held: Bools, u: Floats, neighbours: Ints, workers: Workers, label: str) -> Points:
    """The least distance at each point of a grid, with the parameters held[B, p] at u[B, p].

    Far from the estimate, the lowest valley need not be the estimate's. So each point also starts from the
    rivals and from a random place, and whatever it gains is tried at its neighbours[B, n], for a few rounds.
    """
    distance, problems, count = fit.distance, held_at(fit, held, u), len(u)
    starts = np.tile(fit.warm_starts(_WARM_STARTS), (count, 1, 1))
    if fit.study.estimator.method != "smm":
        starts = np.hstack([starts, scattered_starts(fit, fit.study.estimator.rng("profile"), count)])
    best, rows = solve_from(fit, distance, problems, starts, workers, label), np.arange(count)
    if problems.held.all():
        return best
    for _ in range(_ROUNDS):
        again = solve_from(fit, distance, problems[rows], best.u[neighbours[rows]], workers, label)
        before, chosen = best.distance[rows], np.arange(count)
        chosen[rows] = np.where(again.distance < before, count + np.arange(len(rows)), rows)
        best = Points.join([best, again])[chosen]
        gained = again.distance + _WORTH_SPREADING * (again.distance + fit.noise) < before
        rows = np.unique(neighbours[rows[gained]])
        if not len(rows):
            break
    return best


def scattered_starts(fit: Fit, rng: np.random.Generator, count: int) -> Floats:
    """u[count, 1, p]: a random start for each problem, within the search's starting range."""
    space = fit.distance.space
    u = space.first_start + rng.random((count, 1, len(fit.theta)))
    return np.asarray(np.clip(u, space.lower, space.upper))


def solve_from(
    fit: Fit,
    distance: Distance,
    problems: Points,
    starts: Floats,
    workers: Workers,
    label: str = "",
    effort: Effort | None = None,
) -> Points:
    """The best end of each problem over its starts[B, n, p]."""
    every = problems.restarted(np.where(problems.held[:, None], problems.u[:, None], starts))
    effort, ranges = effort or _EFFORT[fit.study.estimator.method], split(len(every), piece_size(distance))
    pieces = [(distance, every[rows.start : rows.stop], effort) for rows in ranges]
    ends = workers.run(minimise, pieces, label, [len(rows) for rows in ranges])
    return Points.join(ends).best_of(starts.shape[1])
