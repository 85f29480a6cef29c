"""Follow valleys of the distance that are too narrow and curved for one search to reach their end.

They arise beside the edge of the region where the model can be solved. Moments often have a pole there, as a
root reaches the unit circle, and a valley a millionth wide can run along it and end in the lowest minimum.
"""

import numpy as np

from data_pipeline.arrays import Floats
from estimation.search.distance import Distance, Points
from estimation.search.least_squares import Effort, minimise

_LEAPS = np.array([0, 1, 3, 9])
_MOST_LEAPING, _ROUNDS = 4, 20
_STRETCH = Effort(1e-8, 30, slides=False)
_PATIENCE = 4  # stretches


def leap(distance: Distance, ends: Points, stretches: Floats, effort: Effort, enough: float) -> Points:
    """Search again from each end and from multiples of its last stretch [B, p] beyond; keep the lowest."""
    leaps = ends.u[:, None] + _LEAPS[:, None] * stretches[:, None]
    starts = ends.restarted(np.clip(leaps, distance.space.lower, distance.space.upper))
    return minimise(distance, starts, effort, enough).best_of(len(_LEAPS))


def followed(distance: Distance, before: Points, ends: Points, enough: float) -> Points:
    """The `ends` of searches from the evaluated points `before`, after leaps by those that may yet win.

    Such a search is still moving, at a pace that would soon take it below the best. All stop when one is low
    `enough`.
    """
    stretches, paces = ends.u - before.u, before.distance - ends.distance
    for _ in range(_ROUNDS):
        lowest, order = ends.distance.min(), np.argsort(ends.distance, kind="stable")
        hopeful = ~ends.converged & (ends.distance < 0.999 * lowest + _PATIENCE * paces)
        rows = order[hopeful[order]][:_MOST_LEAPING]
        if not len(rows) or lowest <= enough:
            break
        further = leap(distance, ends[rows], stretches[rows], _STRETCH, 0.0)
        stretches[rows], paces[rows] = further.u - ends.u[rows], ends.distance[rows] - further.distance
        ends = ends.with_rows(rows, further)
    return ends
