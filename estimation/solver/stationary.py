"""A system with unit roots, split into a stationary cycle and a random walk (Beveridge and Nelson 1981).

Take s[t] = T s[t-1] + R e[t] and x[t] = P s[t-1] + Z e[t], and let Π project the states on the unit roots
of T. The states (I - Π) s are a stationary system of their own, and

    x[t] = cycle[t] + L (e[t-1] + e[t-2] + ...)        L = P Π R

The stationary states have the covariance D = (I - T)⁻¹ R with e[t] + e[t-1] + ..., in their own T and R.

Shapes: B systems, s states, x outputs, e shocks.
"""

from typing import NamedTuple

import numpy as np

from data_pipeline.arrays import Floats, Ints
from estimation.kernels.unit_roots import UNPROVEN, split_rows
from estimation.status import UNIT_TOLERANCE

# Beyond this many states, LAPACK on one θ at a time finds Π faster than powers of T do.
_MOST_FOR_POWERS = 100


class Split(NamedTuple):
    """A row without unit roots keeps its system, and has zeros in the other arrays."""

    cycles: Floats  # [B, s + x, s + e]: the stationary [[T, R], [P, Z]]
    walks: Floats  # [B, s + x, e]: D above L, whose row is zero for a stationary output
    unit_roots: Ints  # [B, x]: STATIONARY, SINGLE_ROOT or INTRACTABLE


def split(matrix: Floats, states: int, rows: Ints) -> Split:
    """Split the systems matrix[rows] = [[T, R], [P, Z]], which have unit roots.

    An output has a unit root if it loads on one, however small the shocks that move that root.
    """
    count, size, wide = matrix.shape
    results = matrix.copy(), np.zeros((count, size, wide - states)), np.zeros((count, 1, size - states))
    cycles, walks, unit_roots = results
    if states <= _MOST_FOR_POWERS:
        split_rows(rows, matrix, np.empty((0, 0, 0)), *results)
        rows = np.flatnonzero(unit_roots[:, 0, 0] == UNPROVEN)
    if len(rows):
        projectors = np.empty((count, states, states))
        projectors[rows] = [_schur_projector(T) for T in matrix[rows, :states, :states]]
        split_rows(rows, matrix, projectors, *results)
    return Split(cycles, walks, unit_roots[:, 0].astype(np.int64))


def _schur_projector(T: Floats) -> Floats:
    """With T = U [[A, C], [0, D]] U' and the unit roots in A, Π = U [[I, X], [0, 0]] U', A X - X D = C."""
    from scipy.linalg import matrix_balance, schur, solve_sylvester

    balanced, (scale, _) = matrix_balance(T, permute=False, separate=True)
    # Rounding error spreads a repeated root far more widely than a single one.
    S, U, k = schur(
        balanced, sort=lambda real, imaginary: np.hypot(real, imaginary) > 1 - 10 * UNIT_TOLERANCE
    )
    X = solve_sylvester(S[:k, :k], -S[k:, k:], S[:k, k:]) if 0 < k < len(T) else S[:k, k:]
    return np.asarray(scale[:, None] * (U[:, :k] @ np.hstack([np.eye(k), X]) @ U.T) / scale)
