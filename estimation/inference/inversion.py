"""Intervals from inverting the profiled distance.

A value of a quantity is rejected if holding it there raises the least objective by more than a cut-off:

    rise(v) = min {Q(θ) : g(θ) = v} - min Q(θ) > c(v)

The interval spans every value that is not rejected. `cutoffs` defines c(v).

Values are tried on a ladder, outwards from the estimate and its rivals, until one is rejected. Each round
then adds a point where the rise should meet the cut-off, and simulates the cut-off there unless that was done
nearby. Between such points it is interpolated.

Shapes: n quantities, p free parameters.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from data_pipeline.arrays import Bools, Floats, Ints
from estimation.inference.cutoffs import Cutoffs
from estimation.inference.holding import Holding
from estimation.inference.profile import scattered_starts, solve_from
from estimation.parallel import Workers
from estimation.search.distance import Points
from estimation.search.least_squares import Effort
from estimation.search.multistart import Fit

_ROUNDS, _SIMULATIONS = 12, 5
_FIRST_RUNGS, _FURTHER_RUNGS = 5, 2
_WARM_STARTS = 3
_EFFORT = Effort(1e-3, 15)
_PRECISE = 0.02  # √(rise / cut-off) this near to one is left to interpolation
# Shares of the way from the estimate to an end. Beside simulated moments, a cut-off is cheap.
_NEARBY, _NEARBY_IF_COSTLY = 0.4, 0.1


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
    rule: Cutoffs
    points: Points  # every point of the profiles
    rises: Floats  # at each of those
    accepted: Bools

    @property
    def lowest(self) -> float:
        """The least distance met on the way."""
        return float(self.points.distance.min())


def invert(fit: Fit, holding: Holding, rule: Cutoffs, multiples: Floats, workers: Workers) -> Inversion:
    """`multiples` [n] are the normal quantiles z of a long sample, in which the cut-off is z² v."""
    grid, simulations = (
        _Grid(fit, holding, multiples, rule, workers),
        _SIMULATIONS if fit.study.can_simulate else 0,
    )
    for _ in range(_ROUNDS):
        added = grid.advance()
        if simulations and grid.simulate():
            simulations -= 1
        elif not added:
            break
    return grid.result()


class _End(NamedTuple):
    """Where an interval ends: a `share` of the way from the outermost accepted row to the next row out."""

    side: int  # -1 or 1
    inner: int
    outer: int  # the same as `inner` if there is none
    share: float
    precise: bool


class _Grid:
    """The solved points of n profiles, in order of owner and position. Every array has a row for each."""

    def __init__(
        self, fit: Fit, holding: Holding, multiples: Floats, rule: Cutoffs, workers: Workers
    ) -> None:
        self._fit, self._holding, self._multiples, self._workers = fit, holding, multiples, workers
        self._rule = rule
        self._rng = fit.study.estimator.rng("profile")
        self._costly = fit.study.estimator.method == "smm"  # then fewer rungs are tried, from one start each
        self._ladders = [holding.ladder(owner) for owner in range(len(multiples))]

        firsts = [self._first_positions(owner) for owner in range(len(multiples))]
        owners, positions = np.repeat(np.arange(len(firsts)), list(map(len, firsts))), np.concatenate(firsts)
        starts = np.tile(fit.warm_starts(1 if self._costly else _WARM_STARTS), (len(owners), 1, 1))
        self._keep(owners, positions, self._solved(owners, positions, starts), np.full(len(owners), np.nan))

    def _first_positions(self, owner: int) -> Floats:
        """The rungs around the estimate, and the rivals' own positions, which a ladder could step over."""
        ladder, centre = self._ladders[owner], self._holding.centres[owner]
        count = _FURTHER_RUNGS if self._costly else _FIRST_RUNGS
        rivals = self._holding.rivals(owner)
        return np.unique(
            [*ladder[ladder < centre][-count:], centre, *ladder[ladder > centre][:count], *rivals]
        )

    def _solved(self, owners: Ints, positions: Floats, starts: Floats) -> Points:
        """From starts[B, m, p], and from a random place: far out, another valley may be lower."""
        if not self._costly:
            starts = np.hstack([starts, scattered_starts(self._fit, self._rng, len(owners))])
        problems = self._holding.problems(owners, positions)
        return solve_from(
            self._fit, self._holding.distance, problems, starts, self._workers, "Intervals", _EFFORT
        )

    def _keep(self, owners: Ints, positions: Floats, points: Points, simulated: Floats) -> None:
        fit, order = self._fit, np.lexsort((positions, owners))
        self.owners, self.positions, self.points = owners[order], positions[order], points[order]
        self.simulated = simulated[order]  # the cut-off, where it was simulated; else NaN
        self.values, objectives = self._holding.read(self.points, self.owners)
        self.offsets = self.positions - self._holding.centres[self.owners]
        self.rises = np.where(self.offsets == 0, 0, np.maximum(objectives - fit.objective, 0))
        self.guesses, self.floors = self._rule.at_first(self.points, self.rises, self._multiples[self.owners])

    def cutoffs(self) -> Floats:
        """Each side of an estimate has its own: on the other, the cut-off may be ten times as large."""
        cutoffs, simulated = self.guesses.copy(), np.isfinite(self.simulated)
        sides = 2 * self.owners + (self.offsets > 0)
        for side in np.unique(sides[simulated]):
            own = sides == side
            known = own & simulated
            cutoffs[own] = np.interp(self.positions[own], self.positions[known], self.simulated[known])
        return np.asarray(np.maximum(cutoffs, self.floors))

    def ends(self) -> list[_End]:
        """The lower and the upper end of each quantity in turn."""
        cutoffs, ends = self.cutoffs(), []
        for owner in range(len(self._multiples)):
            own = self.owners == owner
            accepted = np.flatnonzero(own & (self.rises <= cutoffs)).tolist()
            for side, inner in ((-1, accepted[0]), (1, accepted[-1])):
                if 0 <= inner + side < len(own) and own[inner + side]:
                    ends.append(self._crossing(side, inner, cutoffs))
                else:
                    ends.append(_End(side, inner, inner, 0.0, precise=True))
        return ends

    def _crossing(self, side: int, inner: int, cutoffs: Floats) -> _End:
        """The root of the rise is nearly linear in the position, so that is what is interpolated."""
        pair = [inner, inner + side]
        limits = np.sqrt(cutoffs[pair])
        excess = np.sqrt(self.rises[pair]) - limits
        touching = abs(np.diff(self.positions[pair])[0]) < 0.01 * abs(self.offsets[inner])
        precise = touching or (np.abs(excess) < _PRECISE * limits).any()
        return _End(side, inner, inner + side, float(-excess[0] / (excess[1] - excess[0])), bool(precise))

    def advance(self) -> bool:
        """Solve what each end needs next, starting from both of its rows. Returns whether any needed a point.

        A rejected row beside an end is solved again too, since the accepted one may lie in a lower valley.
        """
        wanted = [(end, position) for end in self.ends() for position in self._next_positions(end)]
        if not wanted:
            return False
        again = [] if self._costly else [end for end, _ in wanted if not end.precise]
        wanted += [(end, self.positions[end.outer]) for end in again]
        pairs = np.array([(end.inner, end.outer) for end, _ in wanted])
        owners, positions = self.owners[pairs[:, 0]], np.array([position for _, position in wanted])
        starts = self.points.u[pairs]
        found = self._solved(owners, positions, starts[:, :1] if self._costly else starts)

        new, rows = len(wanted) - len(again), np.array([end.outer for end in again], dtype=np.int64)
        points = (
            self.points.with_rows(rows, self.points[rows].or_better(found[new:])) if again else self.points
        )
        self._keep(
            np.append(self.owners, owners[:new]),
            np.append(self.positions, positions[:new]),
            Points.join([points, found[:new]]),
            np.append(self.simulated, np.full(new, np.nan)),
        )
        return True

    def _next_positions(self, end: _End) -> list[float]:
        """A point where the end should be, if it is bracketed but rough. Else the next rungs, if any."""
        near, far = self.positions[[end.inner, end.outer]]
        if end.inner == end.outer:
            ladder = self._ladders[self.owners[end.inner]][:: end.side]
            return list(ladder[end.side * (ladder - near) > 0][: 1 if self._costly else _FURTHER_RUNGS])
        share = 0.5 if np.isinf(self.rises[end.outer]) else np.clip(end.share, 0.1, 0.9)
        return [] if end.precise else [near + share * (far - near)]

    def simulate(self) -> bool:
        """Simulate the cut-off at the point nearest to each end, unless it is known nearby or no cut-off
        could reject the end. Returns whether any was needed."""
        rows, reach = [], _NEARBY_IF_COSTLY if self._costly else _NEARBY
        for end in self.ends():
            row = end.outer if end.share > 0.5 or self.offsets[end.inner] == 0 else end.inner
            known = (self.owners == self.owners[row]) & np.isfinite(self.simulated)
            nearby = np.abs(self.offsets[known] - self.offsets[row]) <= reach * abs(self.offsets[row])
            safe = end.inner == end.outer and (
                self._next_positions(end) or self.rises[row] <= self.floors[row]
            )
            if not (nearby.any() or safe) and 0 < self.rises[row] < np.inf:
                rows.append(row)
        if rows:
            found = self._rule.simulated(
                self._holding.distance, self.points[rows], self.floors[rows], self._workers
            )
            self.simulated[rows] = np.where(np.isnan(found), self.guesses[rows], found)
        return bool(rows)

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
        values = np.where(at_bound, bounds, values).reshape(-1, 2)
        return Inversion(
            values, is_open.reshape(-1, 2), curves, self._rule, self.points, self.rises, self.rises <= cutoffs
        )
