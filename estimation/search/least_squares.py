"""Levenberg-Marquardt within bounds, constraints and edges, on a whole batch of problems at once."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from data_pipeline.arrays import Bools, Floats, Ints
from estimation.parallel import Workers, split
from estimation.search.constraints import constraint_walls, within_constraints
from estimation.search.distance import NARROW_STEP, Distance, Points, squared_norm, weighted
from estimation.search.edges import PRECISION, Planes, Surroundings
from estimation.search.steps import Walls, bounded_step, walled_step

__all__ = ["FINE", "QUICK", "ROUGH", "Effort", "bounded_step", "minimise", "minimise_all", "piece_size"]


class Effort(NamedTuple):
    """A search stops when steps gain less than `tolerance` of the distance, or after `iterations`.

    Unless it `slides`, it never measures the edge of where the model solves: a step over it just fails.
    """

    tolerance: float
    iterations: int
    slides: bool = True


# For a quantile of a few hundred fits, for any one of many starts, and for the estimate itself.
QUICK, ROUGH, FINE = Effort(1e-2, 15), Effort(1e-5, 60), Effort(1e-13, 120)

_LONGEST_STEP = 0.3
_RETREATS = (0.03, 0.3, 1.0)
_NOTICEABLE, _SHORTEST_DIFFERENCE = 1e-6, 1e-11
_FALLS = 3  # steps over the edge after which a search stops to measure it


def minimise(
    distance: Distance,
    points: Points,
    effort: Effort = ROUGH,
    enough: Floats | float = 0.0,
    slopes: Floats | None = None,
) -> Points:
    """Descend from each point to a minimum of |r|², where r = R (m* - m(u)).

    With J = R dm/du [k, p], each step d minimises |r - J d|² + d'S d + λ |d|² within the bounds, the
    constraints and any edge that has been met. The damping λ follows Nielsen (1999). S is a secant estimate
    of the curvature that the residuals bring (Dennis, Gay and Welsch 1981), used when it predicts better:
    where no θ fits, J'J lacks that curvature and is singular at the minimum.

    A search stops early at a distance that is low `enough` [B]. A caller that knows dm/du at the starts may
    give those `slopes` [B, k, p]; the points' own moments are then trusted too.
    """
    starts = _feasible_starts(distance, points) if slopes is None else _measured(points)
    descent = _Descent(distance, starts, effort, enough)
    if slopes is not None:
        descent.linearise(slopes[descent.moved])
    for _ in range(effort.iterations):
        if not len(descent.rows):
            break
        descent.advance()
    return descent.ends()


def minimise_all(
    distance: Distance, points: Points, workers: Workers, label: str = "", effort: Effort = ROUGH
) -> Points:
    """`minimise`, in parallel pieces."""
    ranges = split(len(points), piece_size(distance))
    pieces = [(distance, points[rows.start : rows.stop], effort) for rows in ranges]
    return Points.join(workers.run(minimise, pieces, label, [len(rows) for rows in ranges]))


def piece_size(distance: Distance) -> int:
    """Problems to a piece: enough that Python's share of the time is small, within modest memory."""
    targets = len(distance.moments.statistics.names)
    return int(np.clip(distance.moments.batch // 4, 8, 2**21 // targets**2 + 8))


class _Descent:
    """The state of B searches. It updates `points` in place; `rows` are the searches still under way."""

    def __init__(self, distance: Distance, points: Points, effort: Effort, enough: Floats | float) -> None:
        tolerance = effort.tolerance
        self.distance, self.points, self.tolerance, self.slides = distance, points, tolerance, effort.slides
        (count, p), k = points.u.shape, points.targets.shape[1]
        self.size = np.sqrt(squared_norm(weighted(points.roots, points.targets)))
        self.negligible = np.maximum(enough, tolerance**2 * np.minimum(1e-2 * self.size**2, points.distance))
        self.rows = np.flatnonzero(np.isfinite(points.distance) & (points.distance > self.negligible))
        self.moved = self.rows  # those whose J is out of date

        self.J, self.S = np.zeros((count, k, p)), np.zeros((count, p, p))
        self.g, self.last_step = np.zeros((count, p)), np.zeros((count, p))  # g = J'r
        self.damping, self.growth = points.distance.copy(), np.full(count, 2.0)
        self.use_secant, self.stalls = np.zeros(count, dtype=bool), np.zeros(count, dtype=int)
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
            self.linearise()
        here = self._around(rows)
        J, g, S = self.J[rows], self.g[rows], self.S[rows]
        H = np.swapaxes(J, 1, 2) @ J
        step, with_secant = self._step(here, H, g, S)
        u, params, moments, on_new_edge = self._try(here, step)
        value, reached = points.distance[rows], squared_norm(self._residuals(rows, moments))

        gain = value - reached
        plain = 2 * np.vecdot(g, step) - _quadratic(H, step)
        corrected = plain - _quadratic(S, step)
        promised = np.where(with_secant, corrected, plain)
        self.use_secant[rows] = np.abs(corrected - gain) < np.abs(plain - gain)
        self._adapt_damping(rows, gain, promised, on_new_edge)
        small = np.maximum(gain, promised) <= self.tolerance * value
        self.stalls[rows] = np.where(small, self.stalls[rows] + 1, 0)

        better = gain > 0
        moved = rows[better]
        self.last_step[moved] = (u - here.u)[better]
        points.u[moved], points.params[moved] = u[better], params[better]
        points.moments[moved], points.distance[moved] = moments[better], reached[better]
        self._release(rows[(self.stalls[rows] >= 2) & (self.falls[rows] >= _FALLS)])
        going = (self.stalls[rows] < 2) & (points.distance[rows] > self.negligible[rows])
        self.rows, self.moved = rows[going], rows[going & better]

    def _around(self, rows: Ints) -> Surroundings:
        return Surroundings(self.distance, self.points.u, self.points.params, self.points.held)[rows]

    def _residuals(self, rows: Ints, moments: Floats) -> Floats:
        return weighted(self.points.roots[rows], self.points.targets[rows] - moments)

    def linearise(self, slopes: Floats | None = None) -> None:
        """Bring J, g and S up to date in the searches that have moved, whose dm/du are `slopes` if known."""
        rows, self.moved = self.moved, self.moved[:0]
        here, moments = self._around(rows), self.points.moments[rows]
        if slopes is None:
            slopes = self.distance.jacobian(here.u, here.params, here.held, moments, self._differences(rows))
        J = self.points.roots[rows] @ (slopes * ~here.held[:, None])
        r = self._residuals(rows, moments)
        g = np.einsum("bkp,bk->bp", J, r)
        if not self.distance.jumps:  # rough slopes say nothing of curvature
            wanted = np.einsum("bkp,bk->bp", self.J[rows], r) - g
            self.S[rows] = _secant(self.S[rows], self.last_step[rows], self.g[rows] - g, wanted)
        self.J[rows], self.g[rows] = J, g

    def _differences(self, rows: Ints) -> Floats | None:
        """Steps for the Jacobian [rows, p]: shorter than usual where the last one was very steep."""
        if self.distance.jumps:
            return None
        steepness = np.sqrt(np.einsum("bkp,bkp->bp", self.J[rows], self.J[rows])) + 1e-100
        return np.clip(_NOTICEABLE * self.size[rows, None] / steepness, _SHORTEST_DIFFERENCE, NARROW_STEP)

    def _step(self, here: Surroundings, H: Floats, g: Floats, S: Floats) -> tuple[Floats, Bools]:
        """The step [rows, p], and whether S went into it. S is left out where it makes H + S indefinite."""
        below, above = self.distance.space.room(here.u, here.params, here.held)
        limits = np.maximum(below, -_LONGEST_STEP), np.minimum(above, _LONGEST_STEP), self.damping[self.rows]
        with_secant, walls = self.use_secant[self.rows], self._walls(here)
        step = walled_step(H + S * with_secant[:, None, None], g, *limits, walls)
        if (failed := np.isnan(step[:, 0])).any():
            with_secant &= ~failed
            theirs = walls and Walls(walls.normals[failed], walls.room[failed])
            low, high, damping = (limit[failed] for limit in limits)
            step[failed] = np.nan_to_num(walled_step(H[failed], g[failed], low, high, damping, theirs))
        return step, with_secant

    def _walls(self, here: Surroundings) -> Walls | None:
        parts = []
        if self.distance.space.restrictions.inequalities:
            parts.append(constraint_walls(self.distance.space, here.u, here.params, here.held))
        if (self.falls[self.rows] >= _FALLS).any():
            parts.append(self.planes.walls(self.rows, here.u))
        if not parts:
            return None
        return Walls(np.hstack([part.normals for part in parts]), np.hstack([part.room for part in parts]))

    def _try(self, here: Surroundings, step: Floats) -> tuple[Floats, Floats, Floats, Bools]:
        """Where each step ends: u, params and moments, and whether it was cut short at the edge."""
        u, params, moments = self._after(here, step)
        fell = np.isnan(moments[:, 0]) & self.slides
        if not fell.any():
            return u, params, moments, fell
        self.falls[self.rows] += fell
        fell &= self.falls[self.rows] >= _FALLS
        if len(over := np.flatnonzero(fell)):
            rows, start, outer = self.rows[over], here[over], step[over]
            # Along a curved edge, a tangent step leaves at once: come back from its end, along the normal.
            inner = outer - np.linalg.norm(outer, axis=1, keepdims=True) * self.planes.normals[rows, 0]
            inner[start.fails(inner[:, None])[:, 0]] = 0
            u[over], params[over], moments[over] = self._after(start, start.last_solved(inner, outer))
            self.planes.add(rows, replace(start, u=u[over], params=params[over]).normals(), u[over])
        return u, params, moments, fell

    def _after(self, here: Surroundings, step: Floats) -> tuple[Floats, Floats, Floats]:
        space = self.distance.space
        u, params = within_constraints(space, *space.move(here.u, here.params, here.held, step), here.held)
        return u, params, self.distance.admitted_moments(params)

    def _adapt_damping(self, rows: Ints, gain: Floats, promised: Floats, on_new_edge: Bools) -> None:
        """Less after a step that kept its promise, more after a poor one, and ever more after failures."""
        better, growth = gain > 0, self.growth[rows]
        ratio = np.maximum(gain, 0) / np.maximum(promised, np.maximum(gain, 1e-300))
        first_meeting = on_new_edge & (self.falls[rows] == _FALLS)
        factor = np.where(better, np.maximum(0.1, 1 - (2 * ratio - 1) ** 3), growth)
        self.damping[rows] *= np.where(first_meeting, 1, factor)
        self.growth[rows] = np.where(better, 2.0, 2 * growth)

    def _release(self, rows: Ints) -> None:
        """Let stalled searches go on if a plane holds them back where the edge has curved away from it."""
        rows = rows[self.points.distance[rows] < self.released_at[rows] * (1 - self.tolerance)]
        if not len(rows):
            return
        normals, room = self.planes.walls(rows, self.points.u[rows])
        open_beyond = ~self._around(rows).fails(10 * PRECISION * normals)
        rows = rows[((room < PRECISION) & open_beyond).any(axis=1)]
        self.planes.forget(rows)
        self.stalls[rows], self.released_at[rows] = 0, self.points.distance[rows]


def _measured(points: Points) -> Points:
    """The points in arrays of their own, with the distance of the moments that they carry."""
    u, params, moments = points.u.copy(), points.params.copy(), points.moments.copy()
    value = squared_norm(weighted(points.roots, points.targets - moments))
    return replace(points, u=u, params=params, moments=moments, distance=value)


def _feasible_starts(distance: Distance, points: Points) -> Points:
    """The points, evaluated in arrays of their own. An infeasible one retreats towards the middle.

    An estimate on the edge of what can be solved is often beyond that edge in a neighbouring problem.
    """
    space = distance.space

    def evaluated(problems: Points, u: Floats) -> Points:
        if space.restrictions.inequalities:
            u, _ = within_constraints(
                space, u, space.decode(u, problems.params, problems.held), problems.held
            )
        return distance.evaluate(replace(problems, u=u))

    points = evaluated(points, points.u.copy())
    for share in _RETREATS:
        lost = np.flatnonzero(np.isinf(points.distance))
        if not len(lost):
            break
        old = points[lost]
        new = evaluated(old, np.where(old.held, old.u, old.u + share * (space.middle - old.u)))
        found = np.isfinite(new.distance)
        rows = lost[found]
        points.u[rows], points.params[rows] = new.u[found], new.params[found]
        points.moments[rows], points.distance[rows] = new.moments[found], new.distance[found]
    return points


def _quadratic(M: Floats, x: Floats) -> Floats:
    """x'M x [B], for M[B, p, p] and x[B, p]."""
    return np.asarray(np.vecdot(x, weighted(M, x)))


def _secant(S: Floats, step: Floats, y: Floats, wanted: Floats) -> Floats:
    """The estimate S[B, p, p] of -Σ r_i ∇²m_i after a step s[B, p], such that S s = `wanted`.

    `y` is the change of the objective's half-gradient. S first shrinks to the size that the step suggests.
    Then, with z = wanted - S s (Dennis, Gay and Welsch 1981, section 3),

        S <- S + (z y' + y z') / y's - (z's) y y' / (y's)²
    """
    curvature = np.vecdot(y, step)
    usable = curvature > 1e-8 * np.sqrt(np.vecdot(y, y) * np.vecdot(step, step)) + 1e-200
    y = y / np.where(usable, curvature, np.inf)[:, None]
    predicted = weighted(S, step)
    needed, present = np.abs(np.vecdot(step, wanted)), np.abs(np.vecdot(step, predicted))
    shrink = needed / np.maximum(present, needed + 1e-300)
    z = wanted - shrink[:, None] * predicted
    half = (z - np.vecdot(z, step)[:, None] * y / 2)[:, :, None] * y[:, None, :]
    return np.asarray(shrink[:, None, None] * S + half + np.swapaxes(half, 1, 2))
