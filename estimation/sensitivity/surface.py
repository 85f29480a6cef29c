"""The profiled distance over grids of one parameter and of two."""

from dataclasses import dataclass

import numpy as np

from data_pipeline.arrays import Floats, Ints
from estimation.inference.profile import profile
from estimation.parallel import Workers
from estimation.search.distance import Points
from estimation.search.multistart import Fit


@dataclass(frozen=True)
class Contour:
    x: Floats  # [n]: values of the first parameter
    y: Floats  # [n]
    rise: Floats  # [y, x]: above the fit's own distance; infinite where the model cannot be solved
    points: Points  # for `multistart.improved`, should one be lower than the estimate


def contour(fit: Fit, pair: Ints, u: Floats, workers: Workers) -> Contour:
    """The `pair` is held at its coordinates in u[n, p], and every other parameter is estimated again."""
    n, (first, second) = len(u), pair
    row, column = np.divmod(np.arange(n * n), n)
    grid = np.tile(fit.best.u, (n * n, 1))
    grid[:, first], grid[:, second] = u[column, first], u[row, second]
    held = np.broadcast_to(np.isin(np.arange(grid.shape[1]), pair), grid.shape)
    beside = np.hstack([_beside(row, n) * n + column[:, None], row[:, None] * n + _beside(column, n)])
    found = profile(fit, held, grid, beside, workers, "Contour")
    x, y = found.params[:, fit.distance.space.columns[pair]].T
    return Contour(x[:n], y[::n], (found.distance - fit.objective).reshape(n, n), found)


def profiled_rises(fit: Fit, u: Floats, workers: Workers) -> Floats:
    """[p, n]: the rise of the distance when one parameter after another is held at u[n, p]."""
    n, p = u.shape
    owner, place = np.divmod(np.arange(p * n), n)
    held, beside = owner[:, None] == np.arange(p), owner[:, None] * n + _beside(place, n)
    found = profile(fit, held, np.where(held, u[place], fit.best.u), beside, workers, "Profiles")
    return np.asarray(found.distance - fit.objective).reshape(p, n)


def _beside(places: Ints, n: int) -> Ints:
    return np.asarray(np.clip(places[:, None] + [-1, 1], 0, n - 1))
