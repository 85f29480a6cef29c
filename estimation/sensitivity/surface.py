"""The profiled distance over grids of one parameter and of two."""

from dataclasses import dataclass

import numpy as np

from data_pipeline.arrays import Bools, Floats, Ints
from estimation.inference.profile import held_at, solve_from
from estimation.parallel import Workers
from estimation.search.distance import Points
from estimation.search.multistart import Fit

_SCATTERED_STARTS = 2
_WORTH_SPREADING = 1e-3  # a gain of this share of the distance means another valley


@dataclass(frozen=True)
class Contour:
    x: Floats  # [n]: values of the first parameter
    y: Floats  # [n]
    rise: Floats  # [y, x]: above the fit's own distance; infinite where the model cannot be solved


def contour(fit: Fit, pair: Ints, u: Floats, workers: Workers) -> Contour:
    """The `pair` is held at its coordinates in u[n, p], and every other parameter is estimated again."""
    n, (first, second) = len(u), pair
    row, column = np.divmod(np.arange(n * n), n)
    grid = np.tile(fit.best.u, (n * n, 1))
    grid[:, first], grid[:, second] = u[column, first], u[row, second]
    held = np.broadcast_to(np.isin(np.arange(grid.shape[1]), pair), grid.shape)
    beside = np.hstack([_beside(row, n) * n + column[:, None], row[:, None] * n + _beside(column, n)])
    found = _lowest(fit, held, grid, beside, workers, "Contour")
    x, y = found.params[:, fit.distance.space.columns[pair]].T
    return Contour(x[:n], y[::n], (found.distance - fit.objective).reshape(n, n))


def profiled_rises(fit: Fit, u: Floats, workers: Workers) -> Floats:
    """[p, n]: the rise of the distance when one parameter after another is held at u[n, p]."""
    n, p = u.shape
    owner, place = np.divmod(np.arange(p * n), n)
    held, beside = owner[:, None] == np.arange(p), owner[:, None] * n + _beside(place, n)
    found = _lowest(fit, held, np.where(held, u[place], fit.best.u), beside, workers, "Profiles")
    return np.asarray(found.distance - fit.objective).reshape(p, n)


def _lowest(fit: Fit, held: Bools, u: Floats, neighbours: Ints, workers: Workers, label: str) -> Points:
    """The least distance at each point of a grid.

    Far from the estimate, the lowest valley need not be the estimate's. So each point also starts from
    random places, and whatever one point gains is tried at its neighbours[B, n], until none gains.
    """
    space, problems = fit.distance.space, held_at(fit, held, u)
    draws = fit.study.estimator.rng("surface").random((len(u), _SCATTERED_STARTS, u.shape[1]))
    scattered = np.clip(space.first_start + draws, space.lower, space.upper)
    starts = np.hstack([np.tile(fit.best.u, (len(u), 1, 1)), scattered])
    best, rows = solve_from(fit, problems, starts, workers, label), np.arange(len(u))
    if held.all():
        return best
    while len(rows):
        again = solve_from(fit, problems[rows], best.u[neighbours[rows]], workers, label)
        before, chosen = best.distance[rows], np.arange(len(u))
        chosen[rows] = np.where(again.distance < before, len(u) + np.arange(len(rows)), rows)
        best = Points.join([best, again])[chosen]
        gained = again.distance * (1 + _WORTH_SPREADING) + 1e-6 * fit.noise < before
        rows = np.unique(neighbours[rows[gained]])
    return best


def _beside(places: Ints, n: int) -> Ints:
    return np.asarray(np.clip(places[:, None] + [-1, 1], 0, n - 1))
