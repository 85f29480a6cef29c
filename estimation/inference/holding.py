"""The two ways to hold a quantity at a value while the rest is estimated: a parameter, or a function of them.

Each quantity has an index, its *owner*, and a line of *positions* along which its value rises.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Protocol

import numpy as np

from data_pipeline.arrays import Floats, Ints
from estimation.inference.profile import held_at
from estimation.moments.function import MomentFunction
from estimation.search.distance import Distance, Points
from estimation.search.multistart import Fit

Function = Callable[[Floats], Floats]  # params[B, P] -> [B], NaN where it is undefined

# Distances from the estimate. A parameter's are in the search's coordinates, and the last reaches the bound.
# A derived quantity's are in multiples of its reach. Simulated moments are dear, so they get fewer.
_LADDER, _SHORT_LADDER = (0.004, 0.02, 0.06, 0.12, 0.2, 0.3, 0.45, 0.7, np.inf), (0.03, 0.12, 0.35, np.inf)
_DERIVED_LADDER, _SHORT_DERIVED_LADDER = (0.3, 0.6, 1, 1.4, 2, 3.5, 8, 30), (0.7, 1.5, 5, 30)
_STIFFNESS = 10


class Holding(Protocol):
    distance: Distance
    centres: Floats  # [n]: the position of each quantity at the estimate
    bounds: Floats  # [n, 2]: the values at the two ends of its ladder, where they are bounds; else NaN

    def ladder(self, owner: int) -> Floats:
        """The positions that may be tried, in rising order."""

    def rivals(self, owner: int) -> Floats:
        """The quantity's positions at the rival minima."""

    def problems(self, owners: Ints, positions: Floats) -> Points:
        """The fit's problem, once for each row, with that row's quantity held at its position."""

    def read(self, points: Points, owners: Ints) -> tuple[Floats, Floats]:
        """The held quantity's value [B] and the objective [B] at solved points."""


class HeldParameters:
    """The free parameters. A position is the search's coordinate, at the estimate's own steady state."""

    def __init__(self, fit: Fit) -> None:
        self._fit, self.distance, self.centres = fit, fit.distance, fit.best.u[0]
        self.bounds = fit.distance.space.bounds.T

    def ladder(self, owner: int) -> Floats:
        steps = np.array(_SHORT_LADDER if self._fit.study.estimator.method == "smm" else _LADDER)
        positions, space = self.centres[owner] + np.append(-steps, steps), self.distance.space
        return np.unique(np.clip(positions, space.lower[owner], space.upper[owner]))

    def rivals(self, owner: int) -> Floats:
        fit, space = self._fit, self.distance.space
        rows = np.tile(fit.params, (1 + len(fit.rivals), 1))
        rows[1:, space.columns[owner]] = fit.minima.params[fit.rivals, space.columns[owner]]
        positions = space.encode(rows)[1:, owner]
        return np.asarray(positions[~np.isnan(positions)])

    def problems(self, owners: Ints, positions: Floats) -> Points:
        held = owners[:, None] == np.arange(len(self.centres))
        return held_at(self._fit, held, np.where(held, positions[:, None], self.centres))

    def read(self, points: Points, owners: Ints) -> tuple[Floats, Floats]:
        return points.params[np.arange(len(points)), self.distance.space.columns[owners]], points.distance


class HeldFunction:
    """One derived quantity g(θ), held by a penalty: the search minimises Q(θ) + w² (g(θ) - position)².

    The minimum stops a little short of the position, but it is exactly the least Q for the value of g that it
    does reach, and that value is the one read. `reach` [2] is roughly how far below and above the estimate g
    can go before Q rises by `rise`. With w = 10 √rise / reach, the shortfall is about 1%.
    """

    def __init__(self, fit: Fit, function: Function, reach: Floats, rise: float) -> None:
        self._fit, self._reach, self._weights = fit, reach, _STIFFNESS * np.sqrt(rise) / reach
        self.distance = replace(fit.distance, moments=_WithFunction(fit.distance.moments, function))
        self._function = function
        self.centres, self.bounds = function(fit.params[None]), np.full((1, 2), np.nan)

    def ladder(self, owner: int) -> Floats:
        steps = np.array(
            _SHORT_DERIVED_LADDER if self._fit.study.estimator.method == "smm" else _DERIVED_LADDER
        )
        below, above = self._reach
        return np.asarray(self.centres[owner] + np.concatenate([-below * steps[::-1], above * steps]))

    def rivals(self, owner: int) -> Floats:
        values = self._function(self._fit.minima.params)[self._fit.rivals]
        return np.asarray(values[np.isfinite(values)])

    def problems(self, owners: Ints, positions: Floats) -> Points:
        fit, count, k = self._fit, len(owners), len(self._fit.weighting.root)
        roots = np.zeros((count, k + 1, k + 1))
        roots[:, :k, :k] = fit.weighting.root
        roots[:, k, k] = np.where(positions < self.centres[owners], *self._weights)
        targets = np.column_stack([np.tile(fit.study.targets.values, (count, 1)), positions])
        return Points.start(np.tile(fit.best.u, (count, 1)), fit.params, targets, roots)

    def read(self, points: Points, owners: Ints) -> tuple[Floats, Floats]:
        residuals = (points.targets - points.moments)[:, :-1] @ self._fit.weighting.root.T
        return points.moments[:, -1], np.nan_to_num((residuals**2).sum(axis=1), nan=np.inf, posinf=np.inf)


class _WithFunction(MomentFunction):
    """The moments [B, k], and then the function: [B, k + 1]."""

    def __init__(self, moments: MomentFunction, function: Function) -> None:
        self._moments, self._function, self.batch = moments, function, moments.batch
        # The search counts the rows by the statistics, so the first one stands in for the function.
        self.statistics = moments.statistics.select([*range(len(moments.statistics.names)), 0])

    def __call__(self, params: Floats) -> tuple[Floats, Ints]:
        moments, status = self._moments(params)
        values = np.column_stack([moments, self._function(params)])
        values[~np.isfinite(values).all(axis=1)] = np.nan
        return values, status

    def primitives(self, params: Floats) -> tuple[Floats, Ints]:
        return self._moments.primitives(params)
