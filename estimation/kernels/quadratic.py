"""Small quadratic programmes with bounds: the step of every least-squares search."""

import math

from data_pipeline.arrays import Floats
from estimation.kernels.jit import kernel, subroutine

SPARE_ROWS = 3


@kernel
def minimise_quadratics(H: Floats, g: Floats, lower: Floats, upper: Floats, d: Floats, work: Floats) -> None:
    """For each row, fill d with the minimiser of d'H d - 2 g'd over lower <= d <= upper, a box around zero.

    H is [B, p, p]; g, lower, upper and d are [B, p]; `work` [p + SPARE_ROWS, p] is scratch. A row whose H is
    not positive definite gets NaN.
    """
    for b in range(len(g)):
        _minimise(H[b], g[b], lower[b], upper[b], d[b], work)


@subroutine
def _minimise(H: Floats, g: Floats, lower: Floats, upper: Floats, d: Floats, work: Floats) -> None:
    """The active-set method (Nocedal and Wright 2006, section 16.5), from d = 0.

    Each entry of d is free, or pinned to a bound. The free ones move towards their minimum, and one that
    meets a bound is pinned. At that minimum, the pinned entry that is pulled inwards hardest is freed.
    """
    p = len(g)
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
        if not _solve(work, move, pivots):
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
def _solve(A: Floats, x: Floats, pivots: Floats) -> bool:
    """Overwrite x[p] by A⁻¹ x, if the symmetric A[:p] is positive definite. A and pivots[p] are spoilt."""
    p = len(x)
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
