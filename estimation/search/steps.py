"""The step of a search: the least of a quadratic, within bounds and behind walls; and that quadratic."""

from typing import NamedTuple

import numpy as np

from data_pipeline.arrays import Floats
from estimation.kernels.quadratic import SPARE_ROWS, minimise_quadratics
from estimation.search.distance import weighted

_STIFFNESS = 1e7  # of a wall, against the quadratic's own curvature and slope


class Walls(NamedTuple):
    """Planes that a step d[B, p] may not cross: normals · d <= room."""

    normals: Floats  # [B, m, p]: each of length one and pointing out, or zero where there is no wall
    room: Floats  # [B, m]


def bounded_step(H: Floats, g: Floats, below: Floats, above: Floats, damping: Floats | float = 0.0) -> Floats:
    """The d[B, p] between `below` and `above` [B, p] that minimises d'(H + damping I) d - 2 g'd.

    A row is NaN if that matrix is not positive definite.
    """
    H, step = H.copy(), np.empty(g.shape)
    diagonal = np.einsum("bii->bi", H)  # a view
    diagonal += np.asarray(damping)[..., None] + 1e-13 * np.abs(diagonal) + 1e-100
    g, below, above = (np.ascontiguousarray(array) for array in (g, below, above))
    p = g.shape[1]
    minimise_quadratics(H, g, below, above, step, np.empty((p + SPARE_ROWS, p)))
    return step


def walled_step(
    H: Floats, g: Floats, below: Floats, above: Floats, damping: Floats, walls: Walls | None
) -> Floats:
    """`bounded_step`, behind the walls too.

    Each wall that the step crosses adds the penalty c (normal · d - room)², and the step is found again until
    the set of crossed walls settles (Nocedal and Wright 2006, section 17.1). The stiffness c is so high that
    the step oversteps a wall by about 1e-7 at most.
    """
    step = bounded_step(H, g, below, above, damping)
    if walls is None:
        return step
    crossed = np.zeros(walls.room.shape, dtype=bool)
    for _ in range(2 * walls.room.shape[1] + 1):
        beyond = weighted(walls.normals, step) > walls.room
        rows = np.flatnonzero((beyond != crossed).any(axis=1))
        if not len(rows):
            break
        crossed, normals = beyond, walls.normals[rows]
        sizes = np.abs(np.einsum("bii->bi", H[rows])) + np.abs(g[rows]) + damping[rows, None]
        stiffness = _STIFFNESS * weighted(normals**2, sizes) * crossed[rows]
        pushes = np.swapaxes(normals * stiffness[:, :, None], 1, 2)  # [rows, p, m]
        stiff_H, stiff_g = H[rows] + pushes @ normals, g[rows] + weighted(pushes, walls.room[rows])
        step[rows] = bounded_step(stiff_H, stiff_g, below[rows], above[rows], damping[rows])
    return step


def quadratic_form(M: Floats, x: Floats) -> Floats:
    """x'M x [B], for M[B, p, p] and x[B, p]."""
    return np.asarray(np.vecdot(x, weighted(M, x)))


def secant_update(S: Floats, step: Floats, y: Floats, wanted: Floats) -> Floats:
    """The estimate S[B, p, p] of -Σ r_i ∇²m_i after a step s[B, p], such that S s = `wanted`.

    `y` is the change of the objective's half-gradient. S first shrinks to the size that the step suggests.
    Then, with z = wanted - S s (Dennis, Gay and Welsch 1981, section 3),

        S <- S + (z y' + y z') / y's - (z's) y y' / (y's)²
    """
    curvature = np.vecdot(y, step)
    usable = curvature > 1e-8 * np.sqrt(np.vecdot(y, y) * np.vecdot(step, step)) + 1e-200
    y = y / np.where(usable, curvature, np.inf)[:, None]
    predicted = weighted(S, step)
    needed, present = np.abs(np.vecdot(step, wanted)), np.abs(np.vecdot(step, predicted))
    shrink = needed / np.maximum(present, needed + 1e-300)
    z = wanted - shrink[:, None] * predicted
    half = (z - np.vecdot(z, step)[:, None] * y / 2)[:, :, None] * y[:, None, :]
    return np.asarray(shrink[:, None, None] * S + half + np.swapaxes(half, 1, 2))
