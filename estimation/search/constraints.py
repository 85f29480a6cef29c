"""A job's constraints as the search meets them: walls near a point, and the way back from beyond one."""

import numpy as np

from data_pipeline.arrays import Bools, Floats
from estimation.search.distance import NARROW_STEP
from estimation.search.space import Space
from estimation.search.steps import Walls, bounded_step

_INSIDE = 1e-9  # in coordinates: how far within a constraint a point is put, so that rounding cannot break it
_LONGEST_RETURN = 0.5
_ROUNDS = 25


def constraint_walls(space: Space, u: Floats, params: Floats, held: Bools) -> Walls:
    """The tangent plane of each constraint s(u) >= 0: normal = -∇s/|∇s| and room = s/|∇s|.

    The room is negative where the constraint is broken. There is no wall if no free parameter moves s.
    """
    count, p = u.shape
    slack = space.restrictions.slack(params)
    sizes = np.where(space.room(u, params, held)[1] < NARROW_STEP, -NARROW_STEP, NARROW_STEP)
    rows = np.repeat(np.arange(count), p)
    steps = (sizes[:, :, None] * np.eye(p)).reshape(count * p, p)
    nudged = space.restrictions.slack(space.move(u[rows], params[rows], held[rows], steps)[1])
    with np.errstate(invalid="ignore", over="ignore"):
        slopes = (nudged.reshape(count, p, slack.shape[1]) - slack[:, None]) / sizes[:, :, None]
        slopes = np.swapaxes(np.where(np.isfinite(slopes), slopes, 0), 1, 2)
        length = np.linalg.norm(slopes, axis=2)
    known = (length > 0) & np.isfinite(length)
    length = np.where(known, length, np.inf)
    return Walls(-slopes / length[:, :, None], np.where(known, slack, 0) / length + ~known)


def within_constraints(space: Space, u: Floats, params: Floats, held: Bools) -> tuple[Floats, Floats]:
    """u[B, p] and params[B, P], with each row that breaks a constraint moved to a near one that does not.

    This is Newton's method: take the shortest step that meets the tangent planes, and repeat.
    A row for which that fails goes on breaking its constraint.
    """
    if not space.restrictions.inequalities:
        return u, params
    u, params, rows = u.copy(), params.copy(), np.arange(len(u))
    for _ in range(_ROUNDS):
        rows = rows[(space.restrictions.slack(params[rows]) < 0).any(axis=1)]
        if not len(rows):
            break
        here = u[rows], params[rows], held[rows]
        normals, room = constraint_walls(space, *here)
        below, above = space.room(*here, _LONGEST_RETURN)
        count, p = below.shape
        H, g = np.zeros((count, p, p)), np.zeros((count, p))
        step = np.nan_to_num(bounded_step(H, g, below, above, np.ones(count), Walls(normals, room - _INSIDE)))
        u[rows], params[rows] = space.move(*here, step)
        rows = rows[np.abs(step).max(axis=1) > _INSIDE / 100]
    return u, params
