"""Levenberg-Marquardt within bounds, constraints and edges, on a whole batch of problems at once."""

from dataclasses import replace

import numpy as np

from data_pipeline.arrays import Floats
from estimation.parallel import Workers, split
from estimation.search.constraints import within_constraints
from estimation.search.descent import Descent, Effort
from estimation.search.distance import Distance, Points

__all__ = ["FINE", "QUICK", "ROUGH", "Effort", "minimise", "minimise_all", "piece_size"]

# For a quantile of a few hundred fits, for any one of many starts, and for the estimate itself.
QUICK, ROUGH, FINE = Effort(1e-2, 15), Effort(1e-5, 60), Effort(1e-13, 120)

_RETREATS = (0.03, 0.3, 1.0)  # shares of the way from an infeasible start to the middle


def minimise(
    distance: Distance,
    points: Points,
    effort: Effort = ROUGH,
    enough: Floats | float = 0.0,
) -> Points:
    """Descend from each point to a minimum of |r|², where r = R (m* - m(u)).

    With J = R dm/du [k, p], each step d minimises |r - J d|² + d'S d + λ |d|² within the bounds, the
    constraints and any edge that has been met. The damping λ follows Nielsen (1999). S is a secant estimate
    of the curvature that the residuals bring (Dennis, Gay and Welsch 1981), used when it predicts better:
    where no θ fits, J'J lacks that curvature and is singular at the minimum. A step that leaves a curved
    valley is bent back into it.

    A search stops early at a distance that is low `enough` [B].
    """
    descent = Descent(distance, _feasible_starts(distance, points), effort, enough)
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


def _feasible_starts(distance: Distance, points: Points) -> Points:
    """The points, evaluated in arrays of their own. An infeasible one moves until the model solves.

    An estimate on the edge of what can be solved is often beyond that edge in a neighbouring problem. It
    first retreats towards the middle of the starts. Failing that, each coordinate in turn goes to a bound.
    """
    space, p = distance.space, points.u.shape[1]

    def evaluated(problems: Points) -> Points:
        if space.restrictions.inequalities:
            params = space.decode(problems.u, problems.params, problems.held)
            problems = replace(problems, u=within_constraints(space, problems.u, params, problems.held)[0])
        return distance.evaluate(problems)

    points = evaluated(replace(points, u=points.u.copy()))
    moves = [(space.middle[None], np.full((1, p), share)) for share in _RETREATS]
    if not distance.moments.costly:
        moves.append((np.repeat([space.lower, space.upper], p, axis=0), np.tile(np.eye(p), (2, 1))))
    for goals, shares in moves:  # both [starts, p]
        lost = np.flatnonzero(np.isinf(points.distance))
        if not len(lost):
            break
        u, held = points.u[lost, None], points.held[lost, None]
        new = evaluated(points[lost].restarted(u + shares * ~held * (goals - u))).best_of(len(goals))
        found = np.isfinite(new.distance)
        rows = lost[found]
        points.u[rows], points.params[rows] = new.u[found], new.params[found]
        points.moments[rows], points.distance[rows] = new.moments[found], new.distance[found]
    return points
