"""From the ends of many searches to a few distinct minima."""

from dataclasses import replace

import numpy as np

from data_pipeline.arrays import Ints
from estimation.search.distance import Distance, Points, squared_norm, weighted
from estimation.search.space import HAIR

_SAME_PLACE = 0.02  # in the search's coordinates, where the starting range is one wide
_SAME_MOMENTS = 1e-3  # as a share of the distance
_COMMON = 1 / 20
_CREEP = 1e-3  # in coordinates


def distinct(points: Points, counts: Ints, most: int, exact: float) -> tuple[Points, Ints]:
    """The minima among the points, best first, and the sum of the `counts` of those that each stands for.

    Beyond the lowest `most`, a minimum is kept only if it has a twentieth of all the counts.
    Points are one minimum if they share a place, or lie on one plateau where the fitted moments are the same.
    All fits with a distance up to `exact` have the same moments, so only their places tell them apart.
    """
    order = np.argsort(points.distance, kind="stable")
    points, counts = points[order], counts[order]
    fitted = weighted(points.roots, points.moments)
    left = np.isfinite(points.distance)
    leaders: list[int] = []
    reached = []
    common = _COMMON * counts.sum()
    while left.any() and (len(leaders) < most or counts[left].sum() >= common):
        leader = int(left.argmax())
        same = np.abs(points.u - points.u[leader]).max(axis=1) < _SAME_PLACE
        if points.distance[leader] > exact:
            same |= squared_norm(fitted - fitted[leader]) < _SAME_MOMENTS * points.distance[leader]
        if (count := counts[left & same].sum()) >= common or len(leaders) < most:
            leaders.append(leader)
            reached.append(count)
        left &= ~same
    return points[leaders], np.array(reached)


def onto_bounds(distance: Distance, points: Points) -> Points:
    """Put each coordinate on a bound that is a hair away, or that is near and fits as well.

    A search only creeps towards a bound where the slope vanishes, as for a shock's size at zero.
    """
    space = distance.space
    for reach, allowance in ((_CREEP, 1e-10), (HAIR, 1e-6)):
        upper = space.ceilings(points.params)
        nearest = np.where(points.u - space.lower < upper - points.u, space.lower, upper) - points.u
        u, _ = space.move(points.u, points.params, points.held, np.where(np.abs(nearest) < reach, nearest, 0))
        points = points.or_better(distance.evaluate(replace(points, u=u)), allowance)
    return points
