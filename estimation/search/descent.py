"""The steps of many Levenberg-Marquardt searches, taken together. `least_squares.minimise` gives the method.

Shapes: B searches, p free parameters, k targets. The residual is r = R (m* - m(u)), and J = R dm/du.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from data_pipeline.arrays import Bools, Floats, Ints
from estimation.kernels.curvature import update_quadratics
from estimation.kernels.damping import judge_steps
from estimation.search.constraints import constraint_walls, within_constraints
from estimation.search.distance import NARROW_STEP, Distance, Points, squared_norm, weighted
from estimation.search.edges import PRECISION, Planes, Surroundings
from estimation.search.steps import Walls, bounded_step, corrected_step

_LONGEST_STEP = 0.3
_NOTICEABLE, _SHORTEST_DIFFERENCE = 1e-6, 1e-11
_CENTRAL_WIDTH = 50  # a central difference is as accurate as a forward one this many times shorter
_FALLS = 3  # steps over the edge after which a search stops to measure it
_STRAIGHT_STEPS = 6  # a search that needs more may be in a curved valley


class Effort(NamedTuple):
    """A search stops when steps gain less than `tolerance` of the distance, or after `iterations`.

    Unless it `slides`, it never measures the edge of where the model solves: a step over it just fails.
    """

    tolerance: float
    iterations: int
    slides: bool = True

    @property
    def precision(self) -> float:
        """How near to the edge it needs to get. Just there a model is ill-conditioned, and slow to solve."""
        return float(np.clip(np.sqrt(self.tolerance) / 4, PRECISION, 2e-3))

    @property
    def central(self) -> bool:
        """Whether it needs central differences: rounding error in forward ones would hide its last gains."""
        return self.tolerance < 1e-10


class _Trial(NamedTuple):
    """Where a step ends in each of some searches."""

    u: Floats
    params: Floats
    moments: Floats
    distance: Floats

    def put(self, places: Ints, other: "_Trial", chosen: Bools) -> None:
        sources = chosen.nonzero()[0]
        places = places[sources]
        for mine, theirs in zip(self, other, strict=True):
            mine[places] = theirs.take(sources, 0)


class Descent:
    """The state of B searches. It updates `points` in place; `rows` are the searches still under way."""

    def __init__(self, distance: Distance, points: Points, effort: Effort, enough: Floats | float) -> None:
        self.distance, self.points, self.effort = distance, points, effort
        (count, p), k = points.u.shape, points.targets.shape[1]
        self.size = np.sqrt(squared_norm(weighted(points.roots, points.targets)))
        exact = effort.tolerance**2 * np.minimum(1e-2 * self.size**2, points.distance)
        self.negligible = np.maximum(enough, exact)
        self.rows = np.flatnonzero(np.isfinite(points.distance) & (points.distance > self.negligible))
        self.moved = self.rows  # those whose J is out of date
        self.steps_taken = 0

        # The quadratic around each point: see `kernels.curvature`.
        self.J, self.g, self.last_step = np.zeros((count, k, p)), np.zeros((count, p)), np.zeros((count, p))
        self.H, self.S = np.zeros((count, p, p)), np.zeros((count, p, p))
        self.damping, self.growth = points.distance.copy(), np.full(count, 2.0)
        self.use_secant, self.stalls = np.zeros(count, dtype=bool), np.zeros(count, dtype=np.int64)
        self.falls, self.planes = np.zeros(count, dtype=int), Planes(count, p)
        self.released_at = np.full(count, np.inf)  # the distance when the planes were last forgotten

    def ends(self) -> Points:
        converged = np.isfinite(self.points.distance)
        converged[self.rows] = False
        return replace(self.points, converged=converged)

    def advance(self) -> None:
        """Try one step in each search, keep it if it gains, and end the searches that have stalled."""
        rows, points = self.rows, self.points
        if len(self.moved):
            self._linearise()
        here, value = self._around(rows), points.distance[rows]
        limits = self.distance.space.room(here.u, here.params, here.held, _LONGEST_STEP)
        H, S, g = self.H.take(rows, 0), self.S.take(rows, 0), self.g.take(rows, 0)
        step, with_secant, plain, corrected = corrected_step(
            H, S, self.use_secant[rows], g, *limits, self.damping[rows], self._walls(here)
        )
        step[np.isnan(step)] = 0
        promised = np.where(with_secant, corrected, plain)

        trial = self._after(rows, here, step)
        on_new_edge = self._back_to_edge(here, step, trial)
        gain, tolerance = value - trial.distance, self.effort.tolerance
        self.use_secant[rows] = np.abs(corrected - gain) < np.abs(plain - gain)
        self.steps_taken += 1
        if self.steps_taken > _STRAIGHT_STEPS and not self.distance.jumps:
            poor = (gain < promised / 2) & (promised > tolerance * value) & np.isfinite(gain)
            self._bend((poor & ~on_new_edge).nonzero()[0], here, limits, trial)
            gain = value - trial.distance
        first_meeting = on_new_edge & (self.falls[rows] == _FALLS)
        judge_steps(
            rows, value, gain, promised, first_meeting, tolerance, self.damping, self.growth, self.stalls
        )

        better = gain > 0
        if not self.distance.jumps:  # rough slopes say nothing of curvature
            self.last_step[rows] = trial.u - here.u
        _Trial(points.u, points.params, points.moments, points.distance).put(rows, trial, better)
        if self.planes.any:
            self._release(rows[(self.stalls[rows] >= 2) & (self.falls[rows] >= _FALLS)])
        going = (self.stalls[rows] < 2) & (points.distance[rows] > self.negligible[rows])
        self.rows, self.moved = rows[going], rows[going & better]

    def _linearise(self) -> None:
        """Bring J, g and S up to date in the searches that have moved."""
        rows, self.moved = self.moved, self.moved[:0]
        here, moments = self._around(rows), self.points.moments.take(rows, 0)
        slopes = self.distance.jacobian(
            here.u, here.params, here.held, moments, self._differences(rows), self.effort.central
        )
        J = np.ascontiguousarray(self._roots(rows) @ slopes)
        r, work = np.ascontiguousarray(self._residuals(rows, moments)), np.empty((3, J.shape[2]))
        update_quadratics(rows, J, r, self.last_step, self.J, self.g, self.H, self.S, work)

    def _around(self, rows: Ints) -> Surroundings:
        return Surroundings(self.distance, self.points.u, self.points.params, self.points.held)[rows]

    def _roots(self, rows: Ints) -> Floats:
        """[rows, k, k], or [1, k, k] if all share one."""
        return self.points.roots[:1] if self.points.shares_roots else self.points.roots.take(rows, 0)

    def _residuals(self, rows: Ints, moments: Floats) -> Floats:
        return weighted(self._roots(rows), self.points.targets.take(rows, 0) - moments)

    def _differences(self, rows: Ints) -> Floats | None:
        """Steps for the Jacobian [rows, p]: shorter than usual where the last one was very steep."""
        if self.distance.jumps:
            return None
        steepness = np.sqrt(self.H.diagonal(axis1=1, axis2=2)[rows]) + 1e-100
        lengths = np.maximum(_NOTICEABLE * self.size[rows, None] / steepness, _SHORTEST_DIFFERENCE)
        return np.asarray(np.minimum(lengths, NARROW_STEP) * (_CENTRAL_WIDTH if self.effort.central else 1))

    def _walls(self, here: Surroundings) -> Walls | None:
        parts = []
        if self.distance.space.restrictions.inequalities:
            parts.append(constraint_walls(self.distance.space, here.u, here.params, here.held))
        if self.planes.any:
            parts.append(self.planes.walls(self.rows, here.u))
        if len(parts) < 2:
            return parts[0] if parts else None
        return Walls(np.hstack([part.normals for part in parts]), np.hstack([part.room for part in parts]))

    def _after(self, rows: Ints, here: Surroundings, step: Floats) -> _Trial:
        space = self.distance.space
        u, params = within_constraints(space, *space.move(here.u, here.params, here.held, step), here.held)
        moments = self.distance.admitted_moments(params)
        return _Trial(u, params, moments, squared_norm(self._residuals(rows, moments)))

    def _back_to_edge(self, here: Surroundings, step: Floats, trial: _Trial) -> Bools:
        """Cut short the trials of the searches that keep falling over the edge, and say which they are."""
        fell = np.isnan(trial.moments[:, 0]) & self.effort.slides
        if not fell.any():
            return fell
        self.falls[self.rows] += fell
        fell &= self.falls[self.rows] >= _FALLS
        if len(over := np.flatnonzero(fell)):
            rows, start, outer, precision = self.rows[over], here[over], step[over], self.effort.precision
            # Along a curved edge, a tangent step leaves at once: come back from its end, along the normal.
            inner = outer - np.linalg.norm(outer, axis=1, keepdims=True) * self.planes.normals[rows, 0]
            inner[start.fails(inner[:, None])[:, 0]] = 0
            on_edge = self._after(rows, start, start.last_solved(inner, outer, precision))
            normals = replace(start, u=on_edge.u, params=on_edge.params).normals(precision)
            self.planes.add(rows, normals, on_edge.u)
            trial.put(over, on_edge, fell[over])
        return fell

    def _bend(self, places: Ints, here: Surroundings, limits: tuple[Floats, Floats], trial: _Trial) -> None:
        """Bring these trials back towards the floor of a curved valley, if that is lower.

        After a step d, the moments miss their linear prediction by e = J d - R (m(u + d) - m(u)). A second
        step c minimises |e - J c|² + λ |c|². This is geodesic acceleration (Transtrum and Sethna 2012).
        """
        if not len(places):
            return
        rows, start = self.rows[places], here[places]
        J, taken = self.J.take(rows, 0), trial.u.take(places, 0) - start.u
        change = trial.moments.take(places, 0) - self.points.moments.take(rows, 0)
        g = np.einsum("bkp,bk->bp", J, weighted(J, taken) - weighted(self._roots(rows), change))
        below, above = (limit.take(places, 0) - taken for limit in limits)
        room = np.minimum(below, 0), np.maximum(above, 0)
        bend = bounded_step(self.H.take(rows, 0), g, *room, self.damping[rows])
        bent = self._after(rows, start, taken + np.where(np.isnan(bend), 0, bend))
        trial.put(places, bent, bent.distance < trial.distance[places])

    def _release(self, rows: Ints) -> None:
        """Let stalled searches go on if a plane holds them back where the edge has curved away from it."""
        rows = rows[self.points.distance[rows] < self.released_at[rows] * (1 - self.effort.tolerance)]
        if not len(rows):
            return
        normals, room = self.planes.walls(rows, self.points.u[rows])
        open_beyond = ~self._around(rows).fails(10 * self.effort.precision * normals)
        rows = rows[((room < PRECISION) & open_beyond).any(axis=1)]
        self.planes.forget(rows)
        self.stalls[rows], self.released_at[rows] = 0, self.points.distance[rows]
