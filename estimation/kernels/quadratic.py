"""Small quadratic programmes with bounds: the step of every least-squares search."""

import numpy as np

from data_pipeline.arrays import Floats
from estimation.kernels.jit import kernel, subroutine


@kernel
def minimise_quadratics(H: Floats, g: Floats, lower: Floats, upper: Floats, d: Floats) -> None:
    """For each row, fill d with the minimiser of d'H d - 2 g'd over lower <= d <= upper, a box around zero.

    An active-set method. A row whose H is not positive definite gets NaN.
    """
    p = g.shape[1]
    work, move, free = np.empty((p, p)), np.empty((2, p)), np.empty((1, p))
    for b in range(len(g)):
        for i in range(p):
            d[b, i] = 0.0
            blocked = (lower[b, i] >= 0 and g[b, i] <= 0) or (upper[b, i] <= 0 and g[b, i] >= 0)
            free[0, i] = 0.0 if blocked or lower[b, i] >= upper[b, i] else 1.0
        settled = False
        for _ in range(6 * p + 2):
            release, strongest = -1, 0.0
            for i in range(p):
                pull = g[b, i]
                for j in range(p):
                    pull -= H[b, i, j] * d[b, j]
                    work[i, j] = H[b, i, j] * free[0, i] * free[0, j] if i != j or free[0, i] else 1.0
                move[0, i] = pull * free[0, i]
                inward = (pull > 0 and d[b, i] < upper[b, i]) or (pull < 0 and d[b, i] > lower[b, i])
                if not free[0, i] and inward and abs(pull) > strongest:
                    release, strongest = i, abs(pull)
            if settled:
                if release < 0:
                    break
                free[0, release], settled = 1.0, False
                continue
            if not _solve(work, move):
                for i in range(p):
                    d[b, i] = np.nan
                break
            share, stop = 1.0, -1
            for i in range(p):
                room = (upper[b, i] if move[0, i] > 0 else lower[b, i]) - d[b, i]
                if move[0, i] != 0 and room / move[0, i] < share:
                    share, stop = room / move[0, i], i
            for i in range(p):
                d[b, i] += share * move[0, i]
            settled = stop < 0
            if not settled:
                d[b, stop] = upper[b, stop] if move[0, stop] > 0 else lower[b, stop]
                free[0, stop] = 0.0


@subroutine
def _solve(A: Floats, x: Floats) -> bool:
    """Overwrite x[0] by A⁻¹ x[0], if the symmetric A is positive definite. x[1] is scratch."""
    p = len(A)
    for k in range(p):
        if not A[k, k] > 0:
            return False
        x[1, k] = 1 / A[k, k]
        for i in range(k + 1, p):
            factor = A[k, i] * x[1, k]
            x[0, i] -= factor * x[0, k]
            for j in range(i, p):
                A[i, j] -= factor * A[k, j]
    for k in range(p - 1, -1, -1):
        for j in range(k + 1, p):
            x[0, k] -= A[k, j] * x[0, j]
        x[0, k] *= x[1, k]
    return True
