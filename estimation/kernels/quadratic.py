"""Small quadratic programmes with bounds and walls: the step of every least-squares search."""

import math

from data_pipeline.arrays import Bools, Floats
from estimation.kernels.jit import kernel, subroutine

SPARE_ROWS = 3

_STIFFNESS = 1e7  # of a wall, against the quadratic's own curvature and slope


@kernel
def minimise_quadratics(
    H: Floats, S: Floats, with_S: Bools, g: Floats, damping: Floats, lower: Floats, upper: Floats,
    normals: Floats, room: Floats, d: Floats, gains: Floats, work: Floats,
) -> None:  # fmt: skip
    """For each row, fill d with the minimiser of d'(H + S + damping I) d - 2 g'd.

    It lies in lower <= d <= upper, a box around zero, and behind the walls normals · d <= room. S counts only
    in the rows `with_S`, and is struck from those whose matrix it makes indefinite. A row whose matrix is
    indefinite even so gets NaN. gains[2, B] receives 2 g'd - d'H d, and that less d'S d.

    H and S are [B, p, p], `with_S` and `damping` [B], `normals` [B, m, p], `room` [B, m], and g, lower, upper
    and d are [B, p]. `work` [3, p + SPARE_ROWS, p + m] is scratch.
    """
    p, curvature = g.shape[1], work[0]
    for b in range(len(g)):
        for _ in range(2):
            for i in range(p):
                for j in range(p):
                    curvature[i, j] = H[b, i, j] + S[b, i, j] if with_S[b] else H[b, i, j]
            _behind_walls(curvature, g[b], damping[b], lower[b], upper[b], normals[b], room[b], d[b], work)
            if not (with_S[b] and math.isnan(d[b, 0])):
                break
            with_S[b] = False
        plain = correction = 0.0
        for i in range(p):
            plain += 2 * g[b, i] * d[b, i]
            for j in range(p):
                plain -= d[b, i] * H[b, i, j] * d[b, j]
                correction += d[b, i] * S[b, i, j] * d[b, j]
        gains[0, b], gains[1, b] = plain, plain - correction


@subroutine
def _behind_walls(
    H: Floats, g: Floats, damping: float, lower: Floats, upper: Floats, normals: Floats, room: Floats,
    d: Floats, work: Floats,
) -> None:  # fmt: skip
    """One row. Each wall that d crosses adds the penalty c (normal · d - room)², and d is found again until
    the set of crossed walls settles (Nocedal and Wright 2006, section 17.1). The stiffness c is so high that
    d oversteps a wall by about 1e-7 at most.
    """
    m, p = len(room), len(g)
    stiff, slope, penalties = work[1], work[1, p], work[1, p + 1]
    for w in range(m):
        penalties[w] = 0.0
    for _ in range(2 * m + 2):
        for i in range(p):
            slope[i] = g[i]
            for j in range(p):
                stiff[i, j] = H[i, j]
            for w in range(m):
                push = penalties[w] * normals[w, i]
                slope[i] += push * room[w]
                for j in range(p):
                    stiff[i, j] += push * normals[w, j]
            stiff[i, i] += damping + 1e-13 * abs(stiff[i, i]) + 1e-100
        _minimise(stiff, slope, lower, upper, d, work[2])

        settled = True
        for w in range(m):
            length = size = 0.0
            for i in range(p):
                length += normals[w, i] * d[i]
                size += normals[w, i] * normals[w, i] * (abs(H[i, i]) + abs(g[i]) + damping)
            penalty = _STIFFNESS * size if length > room[w] else 0.0
            settled = settled and penalty == penalties[w]
            penalties[w] = penalty
        if settled:
            return


@subroutine
def _minimise(H: Floats, g: Floats, lower: Floats, upper: Floats, d: Floats, work: Floats) -> None:
    """The active-set method (Nocedal and Wright 2006, section 16.5), from d = 0.

    Each entry of d is free, or pinned to a bound. The free ones move towards their minimum, and one that
    meets a bound is pinned. At that minimum, the pinned entry that is pulled inwards hardest is freed.
    """
    p = len(d)
    free, move, pivots = work[p], work[p + 1], work[p + 2]  # free is 1 or 0
    for i in range(p):
        blocked = (lower[i] >= 0 and g[i] <= 0) or (upper[i] <= 0 and g[i] >= 0) or lower[i] >= upper[i]
        d[i], free[i] = 0.0, 0.0 if blocked else 1.0
    at_minimum = False
    for _ in range(6 * p + 2):
        # The equations of the move: H move = g - H d for the free entries, and move = 0 for the others.
        release, strongest = -1, 0.0
        for i in range(p):
            pull, is_free = g[i], free[i]
            for j in range(p):
                entry = H[i, j]
                pull -= entry * d[j]
                work[i, j] = entry * is_free * free[j] if i != j or is_free else 1.0
            move[i] = pull * is_free
            inward = d[i] < upper[i] if pull > 0 else d[i] > lower[i]
            if not is_free and inward and abs(pull) > strongest:
                release, strongest = i, abs(pull)
        if at_minimum:
            if release < 0:
                return
            free[release], at_minimum = 1.0, False
            continue
        if not _solve(work, move, pivots, p):
            for i in range(p):
                d[i] = math.nan
            return

        share, stop, bound_met = 1.0, -1, 0.0
        for i in range(p):
            length = move[i]
            bound = upper[i] if length > 0 else lower[i]
            allowed = (bound - d[i]) / length
            if length != 0 and allowed < share:
                share, stop, bound_met = allowed, i, bound
        for i in range(p):
            d[i] += share * move[i]
        at_minimum = stop < 0
        if not at_minimum:
            d[stop], free[stop] = bound_met, 0.0


@subroutine
def _solve(A: Floats, x: Floats, pivots: Floats, p: int) -> bool:
    """Overwrite x[:p] by A⁻¹ x, if the symmetric A[:p, :p] is positive definite. A and pivots are spoilt."""
    for k in range(p):
        if not A[k, k] > 0:
            return False
        pivots[k] = inverse = 1 / A[k, k]
        for i in range(k + 1, p):
            factor = A[k, i] * inverse
            x[i] -= factor * x[k]
            for j in range(i, p):
                A[i, j] -= factor * A[k, j]
    for k in range(p - 1, -1, -1):
        total = x[k]
        for j in range(k + 1, p):
            total -= A[k, j] * x[j]
        x[k] = total * pivots[k]
    return True
