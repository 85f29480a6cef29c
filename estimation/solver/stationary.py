"""A system with unit roots, split into a stationary cycle and a random walk (Beveridge and Nelson 1981).

Take s[t] = T s[t-1] + R e[t] and x[t] = P s[t-1] + Z e[t], and let Π project the states on the unit roots
of T. The states (I - Π) s are a stationary system of their own, and

    x[t] = cycle[t] + L (e[t-1] + e[t-2] + ...)        L = P Π R

Shapes: B systems, s states, x outputs, e shocks.
"""

from typing import NamedTuple

import numpy as np

from data_pipeline.arrays import Bools, Floats, Ints
from estimation.model import INTRACTABLE, SINGLE_ROOT, STATIONARY
from estimation.status import UNIT_TOLERANCE

# After 2^19 periods, more than half is left of a root within UNIT_TOLERANCE of one, and little of others.
_SQUARINGS = 19
_NO_LOADING = 1e-8  # beside an output's other coefficients
_ROUNDING = 1e-12


class Split(NamedTuple):
    """The cycles follow T, R and P, with the Z of the whole system."""

    T: Floats
    R: Floats
    P: Floats
    walk: Floats  # L [B, x, e]; zero for a stationary output
    unit_roots: Ints  # [B, x]: as in `Process.unit_roots`

    def past_shocks(self) -> Floats:
        """D [B, s, e] = Cov(s[t], e[t] + e[t-1] + ...) = (I - T)⁻¹ R, for the stationary states."""
        return np.asarray(np.linalg.solve(np.eye(self.T.shape[1]) - self.T, self.R))


@np.errstate(all="ignore")
def split(T: Floats, R: Floats, P: Floats, Z: Floats) -> Split:
    """An output has a unit root if it loads on one, however small the shocks that move that root."""
    projector = _projector(T)
    loading = P @ projector
    moved = _moved(T, R)
    loads = _matters(loading, np.abs(P) @ np.abs(projector), P, Z, moved)
    # A difference removes a single root at one. It leaves a double one, and any other on the unit circle.
    change, terms = loading @ T - loading, np.abs(loading) @ np.abs(T) + np.abs(loading)
    remains = _matters(np.where(np.abs(change) > 10 * UNIT_TOLERANCE * terms, change, 0), terms, P, Z, moved)
    unit_roots = np.where(loads, np.where(remains, INTRACTABLE, SINGLE_ROOT), STATIONARY)
    walk = np.where(loads[:, :, None], loading @ R, 0)
    return Split(T - projector @ T, R - projector @ R, P - loading, walk, unit_roots)


def _projector(T: Floats) -> Floats:
    """Π [B, s, s]: the limit of T's powers, or from the Schur form where they have none."""
    power = T
    for _ in range(_SQUARINGS):
        power = power @ power
    projector = power
    for _ in range(16):  # 3 Π² - 2 Π³ takes eigenvalues above a half to one, and the others to zero
        square = projector @ projector
        unsettled = ~(_size(square - projector) <= _ROUNDING * _size(projector))
        projector = 3 * square - 2 * square @ projector
        if not unsettled.any():
            break
    at_one = _size(T @ projector - projector) <= 10 * UNIT_TOLERANCE * _size(projector)
    complete = np.abs(np.trace(power @ power - power @ projector, axis1=1, axis2=2)) < 0.5
    for row in np.flatnonzero(unsettled | ~at_one | ~complete | ~(_size(power) < 2 * _size(projector))):
        projector[row] = _schur_projector(T[row])
    return projector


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


def _moved(T: Floats, R: Floats) -> Floats:
    """[B, 1, s]: how far the shocks move each state; zero if only by rounding error."""
    response, size = R, np.abs(R)
    for _ in range(T.shape[1] - 1):
        response = T @ response
        size = size + np.abs(response)
    size = size.sum(axis=2)[:, None, :]
    return np.where(size > 1e-15 * size.max(axis=2, keepdims=True), size, 0)


def _matters(loading: Floats, terms: Floats, P: Floats, Z: Floats, moved: Floats) -> Bools:
    """[B, x]: whether a row of loading[B, x, s] is more than rounding error, given the `terms` summed in it.

    It is set against the output's other coefficients twice: in the model's own units, which ignore the
    shocks' sizes, and in units of each state's typical move, which do not depend on the model's.
    """
    left, P = np.abs(loading), np.abs(P)
    left[left <= _NO_LOADING * terms] = 0
    as_written = left.sum(axis=2) > np.maximum(_NO_LOADING * P.sum(axis=2), 10 * _ROUNDING)
    whole = np.vecdot(P, moved) + np.abs(Z).sum(axis=2)
    floor = _ROUNDING * np.minimum(moved.max(axis=2), 1)
    as_moved = np.vecdot(left, moved) > np.maximum(_NO_LOADING * whole, floor)
    return np.asarray(as_written | as_moved)


def _size(matrices: Floats) -> Floats:
    return np.asarray(np.abs(matrices).sum(axis=(1, 2)))
