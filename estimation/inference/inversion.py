"""Intervals from inverting the profiled distance.

A value of a quantity is rejected if holding it there raises the least objective by more than a cut-off:

    rise(v) = min {Q(θ) : g(θ) = v} - min Q(θ) > c(v)

The interval spans every value that is not rejected. c(v) is simulated at the θ that fits best given v: see
`null`. Typed-in targets have no sample to simulate, and take the cut-off of a long one.

A ladder of values finds each end roughly. Each round then adds a point where the rise should meet the
cut-off, and simulates the cut-off there unless that was done nearby. Between such points it is interpolated.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from data_pipeline.arrays import Bools, Floats, Ints
from estimation.inference.holding import Holding
from estimation.inference.null import Null, noise_along
from estimation.inference.profile import solve_from, solve_grid
from estimation.parallel import Workers
from estimation.search.distance import Points
from estimation.search.multistart import Fit

_SAMPLES = 199
_ROUNDS, _SIMULATED_ROUNDS = 9, 6
_PRECISE = 0.02  # √(rise / cut-off) this near to one is left to interpolation
_NEARBY = 0.3  # of the way from the estimate to the end
_NEGLIGIBLE = 1e-3  # of the cut-off of a long sample


@dataclass(frozen=True)
class Curve:
    """One quantity's profile, by rising value."""

    values: Floats
    rise: Floats
    cutoff: Floats


@dataclass(frozen=True)
class Inversion:
    ends: Floats  # [n, 2]
    open: Bools  # [n, 2]: nothing is rejected up to a bound, or up to where the model cannot be solved
    curves: tuple[Curve, ...]
    points: Points  # every point of the profiles
    rises: Floats  # at each of those
    accepted: Bools

    @property
    def lowest(self) -> float:
        """The least distance met on the way."""
        return float(self.points.distance.min())


def invert(fit: Fit, holding: Holding, level: float, multiples: Floats, workers: Workers) -> Inversion:
    """`multiples` [n] are the normal quantiles z of a long sample, in which the cut-off is z² v."""
    grid = _Grid(fit, holding, multiples, workers)
    own_distance = None if holding.distance is fit.distance else holding.distance
    null = Null(fit, _SAMPLES, own_distance) if fit.study.can_simulate else None
    for number in range(_ROUNDS):
        rough = [end for end in grid.ends() if not end.precise]
        if rough:
            grid.refine(rough)
        wanted = grid.rows_to_simulate() if null and number < _SIMULATED_ROUNDS else []
        if null and wanted:
            grid.simulate(null, wanted, level)
        elif not rough:
            break
    return grid.result()


class _End(NamedTuple):
    """Where an interval ends: a `share` of the way from the outermost accepted row to the next row out."""

    inner: int
    outer: int  # the same as `inner` if there is none
    share: float
    precise: bool


class _Grid:
    """The solved points of n profiles, in order of owner and position. Every array has a row for each."""

    def __init__(self, fit: Fit, holding: Holding, multiples: Floats, workers: Workers) -> None:
        self._fit, self._holding, self._multiples, self._workers = fit, holding, multiples, workers
        ladders = [holding.ladder(owner) for owner in range(len(holding.centres))]
        owners = np.repeat(np.arange(len(ladders)), [len(ladder) for ladder in ladders])
        positions, rows = np.concatenate(ladders), np.arange(len(owners))
        beside = np.clip(rows[:, None] + [-1, 1], 0, len(rows) - 1)
        beside = np.where(owners[beside] == owners[:, None], beside, rows[:, None])
        problems = holding.problems(owners, positions)
        points = solve_grid(fit, holding.distance, problems, beside, workers, "Intervals")
        self._keep(owners, positions, points, np.full(len(rows), np.nan))

    def _keep(self, owners: Ints, positions: Floats, points: Points, simulated: Floats) -> None:
        fit, order = self._fit, np.lexsort((positions, owners))
        self.owners, self.positions, self.points = owners[order], positions[order], points[order]
        self.simulated = simulated[order]  # the cut-off, where it was simulated; else NaN
        self.values, objectives = self._holding.read(self.points, self.owners)
        self.offsets = self.positions - self._holding.centres[self.owners]
        self.rises = np.where(self.offsets == 0, 0, np.maximum(objectives - fit.objective, 0))

        moves = self.points.moments[:, : len(fit.weighting.root)] - fit.best.moments
        noise = noise_along(moves, fit.weighting.root, np.asarray(fit.study.targets.covariance))
        noise = np.maximum(np.nan_to_num(noise, nan=fit.noise), 1e-12 * fit.noise)
        self.asymptotic = self._multiples[self.owners] ** 2 * noise * fit.study.estimator.variance_factor

    def cutoffs(self) -> Floats:
        cutoffs = self.asymptotic.copy()
        for owner in np.unique(self.owners[np.isfinite(self.simulated)]):
            own = self.owners == owner
            known = own & np.isfinite(self.simulated)
            cutoffs[own] = np.interp(self.positions[own], self.positions[known], self.simulated[known])
        return cutoffs

    def ends(self) -> list[_End]:
        """The lower and the upper end of each quantity in turn."""
        cutoffs, ends = self.cutoffs(), []
        for owner in range(len(self._multiples)):
            own = self.owners == owner
            accepted = np.flatnonzero(own & (self.rises <= cutoffs))
            for inner, outer in ((accepted[0], accepted[0] - 1), (accepted[-1], accepted[-1] + 1)):
                if 0 <= outer < len(own) and own[outer]:
                    ends.append(self._crossing(int(inner), int(outer), cutoffs))
                else:
                    ends.append(_End(int(inner), int(inner), 0.0, precise=True))
        return ends

    def _crossing(self, inner: int, outer: int, cutoffs: Floats) -> _End:
        """The root of the rise is nearly linear in the position, so that is what is interpolated."""
        pair = [inner, outer]
        limits = np.sqrt(cutoffs[pair])
        excess = np.sqrt(self.rises[pair]) - limits
        touching = abs(np.diff(self.positions[pair])[0]) < 1e-3 * abs(self.offsets[outer])
        precise = touching or (np.abs(excess) < _PRECISE * limits).any()
        return _End(inner, outer, float(-excess[0] / (excess[1] - excess[0])), bool(precise))

    def refine(self, ends: list[_End]) -> None:
        """Solve one more point within each pair, starting from both of its points."""
        pairs = np.array([(end.inner, end.outer) for end in ends])
        shares = np.clip([end.share for end in ends], 0.1, 0.9)
        shares[np.isinf(self.rises[pairs[:, 1]])] = 0.5
        near, far = self.positions[pairs].T
        owners, positions = self.owners[pairs[:, 0]], near + shares * (far - near)
        problems = self._holding.problems(owners, positions)
        found = solve_from(self._fit, self._holding.distance, problems, self.points.u[pairs], self._workers)
        self._keep(
            np.append(self.owners, owners),
            np.append(self.positions, positions),
            Points.join([self.points, found]),
            np.append(self.simulated, np.full(len(found), np.nan)),
        )

    def rows_to_simulate(self) -> list[int]:
        """The point nearest to each end, unless a cut-off is known nearby or none could reject it."""
        rows = []
        for end in self.ends():
            row = end.outer if end.share > 0.5 or self.offsets[end.inner] == 0 else end.inner
            known = (self.owners == self.owners[row]) & np.isfinite(self.simulated)
            nearby = np.abs(self.offsets[known] - self.offsets[row]) <= _NEARBY * abs(self.offsets[row])
            if not nearby.any() and _NEGLIGIBLE * self.asymptotic[row] < self.rises[row] < np.inf:
                rows.append(row)
        return rows

    def simulate(self, null: Null, rows: list[int], level: float) -> None:
        asymptotic = self.asymptotic[rows]
        cutoffs = null.cutoffs(self.points[rows], level, _NEGLIGIBLE * asymptotic, self._workers)
        self.simulated[rows] = np.where(np.isnan(cutoffs), asymptotic, cutoffs)

    def result(self) -> Inversion:
        cutoffs, ends = self.cutoffs(), self.ends()
        inner, outer = np.array([(end.inner, end.outer) for end in ends]).T
        bounds = self._holding.bounds.ravel()
        at_bound = (inner == outer) & np.isfinite(bounds)
        is_open = (inner == outer) | np.isinf(self.rises[outer])
        outer, shares = np.where(is_open, inner, outer), np.array([end.share for end in ends])
        values = self.values[inner] + shares * (self.values[outer] - self.values[inner])
        heights = ((1 - shares) * np.sqrt(cutoffs[inner]) + shares * np.sqrt(cutoffs[outer])) ** 2

        # The curves pass through the ends.
        owners = np.append(self.owners, self.owners[inner[~is_open]])
        whole = Curve(
            np.append(self.values, values[~is_open]),
            np.append(self.rises, heights[~is_open]),
            np.append(cutoffs, heights[~is_open]),
        )
        order = np.argsort(whole.values, kind="stable")
        rows = [order[owners[order] == owner] for owner in range(len(self._multiples))]
        curves = tuple(Curve(whole.values[own], whole.rise[own], whole.cutoff[own]) for own in rows)
        values = np.where(at_bound, bounds, values)
        return Inversion(
            values.reshape(-1, 2),
            is_open.reshape(-1, 2),
            curves,
            self.points,
            self.rises,
            self.rises <= cutoffs,
        )
