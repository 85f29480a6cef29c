"""The stationary part of a state-space system that has unit roots."""

import numpy as np

from data_pipeline.arrays import Bools, Floats
from estimation.status import UNIT_TOLERANCE

_NO_LOADING = 1e-8


def stationary_part(T: Floats, R: Floats, P: Floats) -> tuple[Floats, Floats, Floats, Bools]:
    """Project the unit roots out of s = T s(-1) + R e, x = P s(-1) + Z e.

    Returns a stable T [s, s], R [s, e] and P [x, s], and which rows of x do not load on a unit root.
    Those rows follow exactly the same process in the new system, with the same Z.
    """
    from scipy.linalg import schur

    if not len(T):
        return T, R, P, np.ones(len(P), dtype=bool)
    size = _typical_sizes(T, R)
    scaled = T * size / size[:, None]
    S, U, count = schur(scaled, sort=lambda real, imaginary: np.hypot(real, imaginary) > 1 - UNIT_TOLERANCE)
    loadings = P * size
    on_unit_roots = np.linalg.norm(loadings @ U[:, :count], axis=1)
    stationary = on_unit_roots <= _NO_LOADING * np.linalg.norm(loadings, axis=1)
    # The trailing Schur coordinates evolve on their own.
    into, back = U[:, count:].T / size, size[:, None] * U[:, count:]
    return back @ S[count:, count:] @ into, back @ (into @ R), P @ back @ into, stationary


def _typical_sizes(T: Floats, R: Floats) -> Floats:
    """How far shocks move each state, so that the test for a loading does not depend on units."""
    size = np.abs(R).sum(axis=1)
    response, magnitudes = R, np.abs(T)
    for _ in range(len(T)):
        size = np.maximum(size, magnitudes @ np.abs(response).sum(axis=1))
        response = T @ response
    moved = size > 0
    return np.where(moved, size, np.median(size[moved]) if moved.any() else 1.0)
