"""Follow valleys of the distance that are too narrow and curved for straight steps.

They arise beside the edge of the region where the model can be solved. Moments often have a pole there, as a
root reaches the unit circle, and a valley a millionth wide can run along it and end in the lowest minimum.
"""

from dataclasses import replace

import numpy as np

from data_pipeline.arrays import Bools, Floats
from estimation.search.distance import Distance, Points
from estimation.search.edges import Surroundings
from estimation.search.least_squares import Effort, minimise
from estimation.search.space import Space

_NEAR = 1e-4  # in coordinates: a minimum this near the edge may be in such a valley
_REACH = 0.15  # how far the edge is looked for, either side of where it was
_LEAST_DEPTH, _PRECISION = 1e-9, 1e-12
_DEPTH_WIDTH = 30  # a unit of the new coordinate is this many e-folds of the depth
_STEP, _EFFORT = 2e-4, Effort(1e-5, 40)
_MOST_ALONG_EDGE = 2

_LEAPS = np.array([0, 1, 3, 9])
_MOST_LEAPING, _ROUNDS = 6, 4
_STRETCH = Effort(1e-6, 40)


def by_leaps(distance: Distance, before: Points, ends: Points, enough: float) -> Points:
    """The `ends`, after carrying on the lowest searches that were still moving, until one is low `enough`.

    Each starts again at several multiples of its last stretch further on, and keeps the lowest end.
    """
    stretches, space = ends.u - before.u, distance.space
    for _ in range(_ROUNDS):
        order = np.argsort(ends.distance, kind="stable")
        rows = order[(~ends.converged & np.isfinite(ends.distance))[order]][:_MOST_LEAPING]
        if not len(rows) or ends.distance.min() <= enough:
            break
        leaps = ends.u[rows, None] + _LEAPS[:, None] * stretches[rows, None]
        starts = ends[rows].restarted(np.clip(leaps, space.lower, space.upper))
        further = minimise(distance, starts, _STRETCH).best_of(len(_LEAPS))
        stretches[rows] = further.u - ends.u[rows]
        ends = ends.with_rows(rows, further)
    return ends


def along_edge(distance: Distance, points: Points, enough: float) -> Points:
    """The `points`, after carrying on the lowest of those that hug the edge, until one is low `enough`.

    One coordinate is replaced by the logarithm of the depth inside the edge, which is found anew by bisection
    at every point. In those coordinates the valley is wide, and the edge is a plain bound.
    """
    around = Surroundings(distance, points.u, points.params, points.held)
    order = np.argsort(points.distance, kind="stable")
    hugging = around.blocked_sides(_NEAR).any(axis=1) & np.isfinite(points.distance)
    for row in order[hugging[order]][:_MOST_ALONG_EDGE]:
        if points.distance.min() > enough:
            points = points.with_rows(row[None], _descended(distance, points[row[None]]))
    return points


def _descended(distance: Distance, point: Points) -> Points:
    around = Surroundings(distance, point.u, point.params, point.held)
    steps = _NEAR * np.diag(around.blocked_sides(_NEAR)[0])
    steps = steps[steps.any(axis=1)]
    to_edge = around[np.zeros(len(steps), dtype=int)].last_solved(0 * steps, steps, _PRECISION)
    nearest = np.abs(to_edge).sum(axis=1).argmin()
    axis = int(np.abs(steps[nearest]).argmax())
    space = _DepthSpace(distance, axis, np.sign(steps[nearest, axis]), point.u[0, axis])
    u = point.u.copy()
    u[0, axis] = np.log(max(abs(to_edge[nearest, axis]), _LEAST_DEPTH)) / _DEPTH_WIDTH
    end = minimise(replace(distance, space=space, step=_STEP), replace(point, u=u), _EFFORT)
    return point.or_better(replace(end, u=space.plain(end.u, end.params, end.held)))


class _DepthSpace(Space):
    """The space of `distance`, in which the edge lies to one `side` (1 or -1) of `centre` along an `axis`."""

    def __init__(self, distance: Distance, axis: int, side: float, centre: float) -> None:
        vars(self).update(vars(distance.space))
        self._distance, self._axis = distance, axis
        self._inner, self._outer = np.clip(
            centre + side * np.array([-_REACH, _REACH]), self.lower[axis], self.upper[axis]
        )
        is_axis = np.arange(len(self.free)) == axis
        self._outward = side * is_axis
        self.lower = np.where(is_axis, np.log(_LEAST_DEPTH) / _DEPTH_WIDTH, self.lower)
        self.upper = np.where(is_axis, np.log(_REACH) / _DEPTH_WIDTH, self.upper)
        self._caps = np.where(is_axis, np.inf, self._caps)

    def decode(self, u: Floats, params: Floats, held: Bools | None = None) -> Floats:
        held = np.zeros(u.shape, dtype=bool) if held is None else held
        return self._distance.space.decode(self.plain(u, params, held), params, held)

    def plain(self, u: Floats, params: Floats, held: Bools) -> Floats:
        """The ordinary coordinates [B, p] of these points."""
        inner, space = u.copy(), self._distance.space
        inner[:, self._axis] = self._inner
        around = Surroundings(self._distance, inner, space.decode(inner, params, held), held)
        span = np.tile(abs(self._outer - self._inner) * self._outward, (len(u), 1))
        edge = inner + around.last_solved(0 * span, span, _PRECISION)
        depth = np.exp(u[:, [self._axis]] * _DEPTH_WIDTH)
        return np.clip(edge - depth * self._outward, space.lower, space.upper)
