"""The step of a search: the least of a quadratic, within bounds and behind walls."""

from typing import NamedTuple

import numpy as np

from data_pipeline.arrays import Floats
from estimation.kernels.quadratic import SPARE_ROWS, minimise_quadratics


class Walls(NamedTuple):
    """Planes that a step d[B, p] may not cross: normals · d <= room."""

    normals: Floats  # [B, m, p]: each of length one and pointing out, or zero where there is no wall
    room: Floats  # [B, m]


def bounded_step(
    H: Floats,
    g: Floats,
    below: Floats,
    above: Floats,
    damping: Floats | None = None,
    walls: Walls | None = None,
) -> Floats:
    """The d[B, p] that minimises d'(H + damping I) d - 2 g'd, within `below` and `above`, behind the walls.

    A row is NaN if that matrix is not positive definite.
    """
    count, p = g.shape
    normals, room = walls or (np.empty((count, 0, p)), np.empty((count, 0)))
    given = H, g, np.zeros(count) if damping is None else damping, below, above, normals, room
    step, work = np.empty((count, p)), np.empty((p + SPARE_ROWS, p + room.shape[1]))
    minimise_quadratics(*[*map(np.ascontiguousarray, given), step, np.empty((p, p)), work])
    return step


def quadratic_form(M: Floats, x: Floats) -> Floats:
    """x'M x [B], for M[B, p, p] and x[B, p]."""
    return np.asarray(np.vecdot(x, np.einsum("bij,bj->bi", M, x)))
