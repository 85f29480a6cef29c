"""Descend a valley that hugs a pole of the moments, on the edge of where the model can be solved.

As a root nears the unit circle, a variance grows like 1/depth, where depth is the distance from the edge. A
valley at a depth of 1e-7 is about that wide, and no straight step stays in it. So one coordinate is replaced
by the logarithm of the depth, and the edge is found anew by bisection at every point. There the
valley is wide. That is costly, so it is done only if the best point known is in such a valley, or
narrowly misses an exact fit.
"""

from dataclasses import replace

import numpy as np

from data_pipeline.arrays import Bools, Floats
from estimation.search.distance import Distance, Points
from estimation.search.edges import Surroundings
from estimation.search.least_squares import Effort, minimise
from estimation.search.minima import distinct
from estimation.search.space import Space

_NEAR = 1e-4  # in coordinates: a point this near the edge may be in such a valley
_REACH = 0.15  # how far the edge is looked for, either side of where it was
_LEAST_DEPTH, _PRECISION = 1e-9, 1e-12  # any nearer, and rounding error rules the moments
_DEPTH_WIDTH = 30  # a unit of the new coordinate is this many e-folds of the depth
_STEP, _EFFORT = 2e-4, Effort(1e-5, 40, slides=False)
_MOST_VALLEYS, _APART, _OTHER_STARTS = 4, 0.2, 3


def along_poles(distance: Distance, points: Points, enough: float, nearly: float) -> Points:
    """The `points`, after descending from the lowest in each such valley, until one is low `enough`.

    A best distance below `nearly` hints that an exact fit exists.
    """
    order = np.argsort(points.distance, kind="stable")
    best = points[order[:1]]
    if best.distance[0] <= enough or not (best.distance[0] < nearly or _beside_pole(distance, best)[0]):
        return points
    left, places = order[_beside_pole(distance, points[order])], points.u
    others, _ = distinct(points, np.ones(len(points), dtype=np.int64), _OTHER_STARTS, enough)
    others = others[:_OTHER_STARTS]
    for _ in range(_MOST_VALLEYS):
        if not len(left) or points.distance.min() <= enough:
            break
        points = points.with_rows(left[:1], _descended(distance, points[left[:1]], others.u))
        left = left[np.abs(places[left] - places[left[0]]).max(axis=1) > _APART]
    return points


def at_least_depth(distance: Distance, points: Points) -> Bools:
    """[B]: whether a point is as near to the edge as is safe. More steps would only chase rounding error."""
    around = Surroundings(distance, points.u, points.params, points.held)
    return np.asarray(around.blocked_sides(2 * _LEAST_DEPTH).any(axis=1))


def _beside_pole(distance: Distance, points: Points) -> Bools:
    """[B]: whether the edge is near, and a short step away from it raises the distance by a tenth."""
    sides = Surroundings(distance, points.u, points.params, points.held).blocked_sides(_NEAR)
    inwards = np.clip(points.u - _NEAR * sides, distance.space.lower, distance.space.upper)
    return np.asarray(distance.evaluate(replace(points, u=inwards)).distance > 1.1 * points.distance)


def _descended(distance: Distance, point: Points, others: Floats) -> Points:
    """The lowest end from the point, and from the `others` u[n, p] once they are moved to its depth.

    The depth is measured along the coordinate in which the edge is nearest.
    """
    around = Surroundings(distance, point.u, point.params, point.held)
    steps = _NEAR * np.diag(around.blocked_sides(_NEAR)[0])
    steps = steps[steps.any(axis=1)]
    if not len(steps):
        return point
    to_edge = around[np.zeros(len(steps), dtype=int)].last_solved(0 * steps, steps, _PRECISION)
    nearest = np.abs(to_edge).sum(axis=1).argmin()
    axis = int(np.abs(steps[nearest]).argmax())
    space = _DepthSpace(distance, axis, np.sign(steps[nearest, axis]), point.u[0, axis])
    u = np.vstack([point.u, others])
    u[:, axis] = np.log(max(abs(to_edge[nearest, axis]), _LEAST_DEPTH)) / _DEPTH_WIDTH
    end = minimise(replace(distance, space=space, step=_STEP), point.restarted(u[None]), _EFFORT).best_of(
        len(u)
    )
    return point.or_better(replace(end, u=space.plain(end.u, end.params, end.held)))


class _DepthSpace(Space):
    """The space of `distance`, with the depth in place of the coordinate `axis`.

    Along that axis, the edge lies to one `side` (1 or -1) of `centre`.
    """

    def __init__(self, distance: Distance, axis: int, side: float, centre: float) -> None:
        vars(self).update(vars(distance.space))  # all else is as in that space
        self._distance, self._axis = distance, axis
        self._inner, self._outer = np.clip(
            centre + side * np.array([-_REACH, _REACH]), self.lower[axis], self.upper[axis]
        )
        is_axis = np.arange(len(self.free)) == axis
        self._outward = side * is_axis
        self._caps = np.where(is_axis, np.inf, self._caps)
        self._limit(
            np.where(is_axis, np.log(_LEAST_DEPTH) / _DEPTH_WIDTH, self.lower),
            np.where(is_axis, np.log(_REACH) / _DEPTH_WIDTH, self.upper),
        )

    def decode(self, u: Floats, params: Floats, held: Bools | None = None) -> Floats:
        held = np.zeros(u.shape, dtype=bool) if held is None else held
        return self._distance.space.decode(self.plain(u, params, held), params, held)

    def move(self, u: Floats, params: Floats, held: Bools, step: Floats) -> tuple[Floats, Floats]:
        u = np.clip(u + step, self.lower, self.upper)
        moved = self.decode(u, params, held)
        if self._scale_names:
            followed = u.copy()
            self._follow_ceilings(
                followed, params, held | (self._outward != 0), step, self._own_scales(moved)
            )
            if len(rows := np.flatnonzero((followed != u).any(axis=1))):
                u[rows], moved[rows] = followed[rows], self.decode(followed[rows], params[rows], held[rows])
        return u, moved

    def plain(self, u: Floats, params: Floats, held: Bools) -> Floats:
        """The ordinary coordinates [B, p] of these points."""
        inner, space = u.copy(), self._distance.space
        inner[:, self._axis] = self._inner
        around = Surroundings(self._distance, inner, space.decode(inner, params, held), held)
        span = np.tile(abs(self._outer - self._inner) * self._outward, (len(u), 1))
        edge = inner + around.last_solved(0 * span, span, _PRECISION)
        depth = np.exp(u[:, [self._axis]] * _DEPTH_WIDTH)
        return np.asarray(np.clip(edge - depth * self._outward, space.lower, space.upper))
