"""Levenberg-Marquardt with bounds, on a whole batch of problems at once."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from data_pipeline.arrays import Floats
from estimation.kernels.quadratic import minimise_quadratics
from estimation.parallel import Workers, split
from estimation.search.distance import Distance, Points, squared_norm, weighted


class Effort(NamedTuple):
    """A search stops when steps gain less than `tolerance` of the distance, or after `iterations`."""

    tolerance: float
    iterations: int


# For a quantile of a few hundred fits, for any one of many starts, and for the estimate itself.
QUICK, ROUGH, FINE = Effort(1e-2, 15), Effort(1e-5, 60), Effort(1e-13, 300)

_LONGEST_STEP = 0.3
_RETREATS = (0.03, 0.3, 1.0)


def minimise(
    distance: Distance, points: Points, effort: Effort = ROUGH, enough: Floats | float = 0.0
) -> Points:
    """Descend from each point, stopping early at a distance that is low `enough`.

    Where no θ fits, J'J lacks the curvature that the residuals bring, and is singular at the minimum.
    A secant estimate S of that part (Dennis, Gay and Welsch 1981) is added when it predicts better.
    """
    points, (tolerance, iterations) = _feasible_starts(distance, points), effort
    space, (count, p) = distance.space, points.u.shape
    u, params, moments, value = points.u, points.params, points.moments, points.distance
    negligible = np.maximum(
        enough, tolerance**2 * 1e-2 * squared_norm(weighted(points.roots, points.targets))
    )
    J, S = np.zeros((count, moments.shape[1], p)), np.zeros((count, p, p))
    r, last = np.zeros(moments.shape), np.zeros((count, p))
    damping, growth = value.copy(), np.full(count, 2.0)
    use_secant, stalls = np.zeros(count, dtype=bool), np.zeros(count, dtype=int)
    rows = moved = np.flatnonzero(np.isfinite(value) & (value > negligible))
    for _ in range(iterations):
        if not len(rows):
            break
        if len(moved):
            roots = points.roots[moved]
            new_J = roots @ distance.jacobian(u[moved], params[moved], points.held[moved], moments[moved])
            new_r = weighted(roots, points.targets[moved] - moments[moved])
            S[moved] = _secant(S[moved], last[moved], J[moved], r[moved], new_J, new_r)
            J[moved], r[moved] = new_J, new_r

        here, held, J_rows = u[rows], points.held[rows], J[rows]
        H, g = np.swapaxes(J_rows, 1, 2) @ J_rows, (r[rows, None] @ J_rows)[:, 0]
        extra = S[rows] * use_secant[rows, None, None]
        below = np.where(held, 0, np.maximum(space.lower - here, -_LONGEST_STEP))
        above = np.where(held, 0, np.minimum(space.upper - here, _LONGEST_STEP))
        step = bounded_step(H + extra, g, below, above, damping[rows])
        if (indefinite := np.isnan(step[:, 0])).any():
            extra[indefinite] = 0
            step[indefinite] = bounded_step(*(a[indefinite] for a in (H, g, below, above, damping[rows])))
        step = np.nan_to_num(step)

        trial = np.clip(here + step, space.lower, space.upper)
        tried = space.decode(trial, params[rows], held)
        reached, _ = distance.moments(tried)
        new_value = squared_norm(weighted(points.roots[rows], points.targets[rows] - reached))
        gain, plain = value[rows] - new_value, 2 * np.vecdot(g, step) - _quadratic(H, step)
        promised = plain - _quadratic(extra, step)
        use_secant[rows] = np.abs(plain - _quadratic(S[rows], step) - gain) < np.abs(plain - gain)

        better = gain > 0
        ratio = np.clip(gain, 0, None) / np.maximum(promised, np.maximum(gain, 1e-300))
        damping[rows] *= np.where(better, np.maximum(0.1, 1 - (2 * ratio - 1) ** 3), growth[rows])
        growth[rows] = np.where(better, 2.0, 2 * growth[rows])
        small = np.maximum(gain, promised) <= tolerance * value[rows]
        stalls[rows] = np.where(small, stalls[rows] + 1, 0)
        moved = rows[better]
        u[moved], params[moved], moments[moved] = trial[better], tried[better], reached[better]
        value[moved], last[moved] = new_value[better], step[better]
        going = (stalls[rows] < 2) & (value[rows] > negligible[rows])
        rows, moved = rows[going], rows[going & better]
    converged = np.isfinite(value)
    converged[rows] = False
    return replace(points, converged=converged)


def minimise_all(distance: Distance, points: Points, workers: Workers, label: str = "") -> Points:
    """`minimise`, in parallel pieces."""
    ranges = split(len(points), piece_size(distance))
    pieces = [(distance, points[rows.start : rows.stop]) for rows in ranges]
    return Points.join(workers.run(minimise, pieces, label, [len(rows) for rows in ranges]))


def piece_size(distance: Distance) -> int:
    """Problems to a piece: enough that Python's share of the time is small, within modest memory."""
    targets = len(distance.moments.statistics.names)
    return int(np.clip(distance.moments.batch // 4, 8, 2**21 // targets**2 + 8))


def bounded_step(H: Floats, g: Floats, below: Floats, above: Floats, damping: Floats | float = 0.0) -> Floats:
    """The d[B, p] between `below` and `above` that minimises d'(H + damping I) d - 2 g'd."""
    H, step = H.copy(), np.empty(g.shape)
    diagonal = np.einsum("bii->bi", H)
    diagonal += np.asarray(damping)[..., None] + 1e-13 * np.abs(diagonal) + 1e-100
    g, below, above = (np.ascontiguousarray(a) for a in (g, below, above))
    minimise_quadratics(H, g, below, above, step)
    return step


def _feasible_starts(distance: Distance, points: Points) -> Points:
    """The points, evaluated in arrays of their own. An infeasible one retreats towards the middle.

    An estimate on the edge of what can be solved is often beyond that edge in a neighbouring problem.
    """
    points, space = distance.evaluate(replace(points, u=points.u.copy())), distance.space
    middle = np.clip(space.first_start + 0.5, space.lower, space.upper)
    for share in _RETREATS:
        lost = np.flatnonzero(np.isinf(points.distance))
        if not len(lost):
            break
        old = points[lost]
        new = distance.evaluate(replace(old, u=old.u + share * (middle - old.u) * ~old.held))
        found = np.isfinite(new.distance)
        for name in ("u", "params", "moments", "distance"):
            getattr(points, name)[lost[found]] = getattr(new, name)[found]
    return points


def _quadratic(M: Floats, x: Floats) -> Floats:
    return np.asarray(np.vecdot(x, weighted(M, x)))


def _secant(S: Floats, step: Floats, old_J: Floats, old_r: Floats, J: Floats, r: Floats) -> Floats:
    """Update the estimate of -Σ r_i ∇²m_i after a step."""
    wanted = (r[:, None] @ (old_J - J))[:, 0]
    y = (old_r[:, None] @ old_J - r[:, None] @ J)[:, 0]
    curvature = np.vecdot(y, step)
    usable = curvature > 1e-8 * np.sqrt(np.vecdot(y, y) * np.vecdot(step, step)) + 1e-200
    y = y / np.where(usable, curvature, np.inf)[:, None]
    needed, present = np.abs(np.vecdot(step, wanted)), np.abs(_quadratic(S, step))
    S = S * (needed / np.maximum(present, needed + 1e-300))[:, None, None]
    miss = wanted - weighted(S, step)
    half = (miss - np.vecdot(miss, step)[:, None] * y / 2)[:, :, None] * y[:, None, :]
    return np.asarray(S + half + np.swapaxes(half, 1, 2))
