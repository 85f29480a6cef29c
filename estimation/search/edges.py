"""The edge of the region where the model can be solved, as a wall for the search to slide along.

No formula gives that edge: the model only says whether a point solves. So a search that keeps stepping over
it finds a point on it by bisection, and the tangent plane there by further bisections. From then on the
plane bounds its steps as a constraint does.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from data_pipeline.arrays import Bools, Floats, Ints
from estimation.search.distance import Distance, weighted
from estimation.search.steps import Walls

PRECISION = 1e-6  # in coordinates, of a point on the edge

_SHORTEST_PROBE = 1e-3  # a tangent plane is that of the edge over this length, or more
_KEPT = 2  # planes for each search: enough for a corner


@dataclass(frozen=True)
class Surroundings:
    """Points u[B, p] with their params[B, P] and held[B, p], around which the model can be tried."""

    distance: Distance
    u: Floats
    params: Floats
    held: Bools

    def __getitem__(self, rows: Ints) -> Self:
        return type(self)(
            self.distance, self.u.take(rows, 0), self.params.take(rows, 0), self.held.take(rows, 0)
        )

    def params_at(self, steps: Floats) -> Floats:
        """steps[B, n, p] from each point -> params[B n, P]."""
        each = self[np.repeat(np.arange(len(steps)), steps.shape[1])]
        return self.distance.space.move(each.u, each.params, each.held, steps.reshape(each.u.shape))[1]

    def fails(self, steps: Floats) -> Bools:
        """steps[B, n, p] -> [B, n]: whether the model fails there. It is not tried beyond a constraint."""
        params = self.params_at(steps)
        allowed = ~(self.distance.space.restrictions.slack(params) < 0).any(axis=1)
        failed = np.isnan(self.distance.admitted_moments(params)[:, 0])
        return np.asarray((allowed & failed).reshape(steps.shape[:2]))

    def last_solved(self, inner: Floats, outer: Floats, precision: float = PRECISION) -> Floats:
        """The step [B, p] to the edge, between a step `inner` that solves and a step `outer` that fails."""
        # One call on three points costs little more than on one, unless each is a long simulation.
        parts = 2 if self.distance.moments.costly else 4
        inner, span, rows = inner.copy(), outer - inner, np.arange(len(inner))
        while len(rows := rows[np.abs(span[rows]).max(axis=1) > precision]):
            span[rows] /= parts
            failed = self[rows].fails(inner[rows, None] + np.arange(1, parts)[:, None] * span[rows, None])
            solved_parts = np.where(failed.any(axis=1), failed.argmax(axis=1), parts - 1)
            inner[rows] += solved_parts[:, None] * span[rows]
        return inner

    def blocked_sides(self, length: float) -> Floats:
        """[B, p]: 1 if the model fails when that coordinate alone rises by `length`, -1 if when it falls."""
        count, p = self.u.shape
        failed = self.fails(np.tile(length * np.vstack([np.eye(p), -np.eye(p)]), (count, 1, 1)))
        return np.asarray(failed[:, :p].astype(float) - failed[:, p:])

    def normals(self, precision: float = PRECISION) -> Floats:
        """The edge's outward normal [B, p] at points within `precision` of it; zero if none can be found.

        Step out by h along coordinate j, then come back along one inward direction v. The length of the way
        back is h |n_j| / |n · v|, so it is in proportion to the normal's component n_j.
        """
        probe = max(_SHORTEST_PROBE, 10 * precision)
        normals = self.blocked_sides(probe)
        below, above = self.distance.space.room(self.u, self.params, self.held)
        inward = np.clip(-4 * probe * normals, below, above)
        oblique = (np.count_nonzero(normals, axis=1) > 1) & inward.any(axis=1)
        row, column = np.nonzero(normals * oblique[:, None])
        if len(row):
            out = probe * normals[row] * np.eye(normals.shape[1])[column]
            back = self[row].last_solved(out + inward[row], out, precision) - out
            normals[row, column] *= np.linalg.norm(back, axis=1)
        length = np.linalg.norm(normals, axis=1, keepdims=True)
        return np.asarray(normals / np.where(length > 0, length, 1))


class Planes:
    """The tangent planes normals · u <= offsets that each of `count` searches has met, the newest first."""

    def __init__(self, count: int, p: int) -> None:
        self.normals, self.offsets = np.zeros((count, _KEPT, p)), np.ones((count, _KEPT))
        self.any = False  # whether one was ever added

    def add(self, rows: Ints, normals: Floats, u: Floats) -> None:
        """Planes with normals[rows, p] through the points u[rows, p]."""
        self.normals[rows, 1:], self.offsets[rows, 1:] = self.normals[rows, :-1], self.offsets[rows, :-1]
        self.normals[rows, 0], self.any = normals, True
        self.offsets[rows, 0] = np.where(normals.any(axis=1), np.vecdot(normals, u), 1)

    def forget(self, rows: Ints) -> None:
        self.normals[rows], self.offsets[rows] = 0, 1

    def walls(self, rows: Ints, u: Floats) -> Walls:
        """As seen from u[rows, p]."""
        return Walls(self.normals[rows], np.maximum(self.offsets[rows] - weighted(self.normals[rows], u), 0))
