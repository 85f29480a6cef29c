"""The step of a search: the least of a quadratic, within bounds and behind walls."""

from typing import NamedTuple

import numpy as np

from data_pipeline.arrays import Bools, Floats
from estimation.kernels.quadratic import SPARE_ROWS, minimise_quadratics


class Walls(NamedTuple):
    """Planes that a step d[B, p] may not cross: normals · d <= room."""

    normals: Floats  # [B, m, p]: each of length one and pointing out, or zero where there is no wall
    room: Floats  # [B, m]


class Step(NamedTuple):
    """A step, and the gain that the quadratic promises from it, without its second curvature S and with."""

    d: Floats  # [B, p]: NaN in a row whose matrix is not positive definite
    with_S: Bools  # [B]: whether S went into it
    plain: Floats  # [B]
    corrected: Floats  # [B]


def bounded_step(
    H: Floats,
    g: Floats,
    below: Floats,
    above: Floats,
    damping: Floats | None = None,
    walls: Walls | None = None,
) -> Floats:
    """The d[B, p] that minimises d'(H + damping I) d - 2 g'd, within the limits and behind the walls."""
    damping = np.zeros(len(g)) if damping is None else damping
    return corrected_step(H, H, np.zeros(len(g), dtype=bool), g, below, above, damping, walls).d


def corrected_step(
    H: Floats, S: Floats, with_S: Bools, g: Floats, below: Floats, above: Floats, damping: Floats,
    walls: Walls | None,
) -> Step:  # fmt: skip
    """The same, with H + S in the rows `with_S` [B] where that is positive definite."""
    count, p = g.shape
    normals, room = walls or (np.empty((count, 0, p)), np.empty((count, 0)))
    d, gains, with_S = np.empty((count, p)), np.empty((2, count)), with_S.copy()
    work = np.empty((3, p + SPARE_ROWS, p + room.shape[1]))
    arrays = H, S, with_S, g, damping, below, above, normals, room, d, gains, work
    minimise_quadratics(*map(np.ascontiguousarray, arrays))
    return Step(d, with_S, gains[0], gains[1])
