"""The profiled distance: the least that is left when some parameters are held at chosen values."""

from dataclasses import replace

import numpy as np

from data_pipeline.arrays import Bools, Floats, Ints
from estimation.parallel import Workers
from estimation.search.distance import Points
from estimation.search.least_squares import minimise_all
from estimation.search.multistart import Fit

_STARTS = 3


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


def profile(fit: Fit, held: Bools, u: Floats, neighbours: Ints, workers: Workers, label: str = "") -> Points:
    """Profile over a grid: from the fit's minima, then from the solutions at each point's neighbours[B, n].

    The second pass lets a good branch spread along the grid.
    """
    problems, starts = held_at(fit, held, u), fit.warm_starts(_STARTS)
    first = solve_from(fit, problems, np.tile(starts, (len(u), 1, 1)), workers, label)
    return first.or_better(solve_from(fit, problems, first.u[neighbours], workers, label))
