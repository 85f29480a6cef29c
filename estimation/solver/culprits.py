"""Which variables and equations are to blame when A x(+1) + B x + C x(-1) = 0 has no unique solution."""

from dataclasses import dataclass

import numpy as np

from data_pipeline.arrays import Floats, Ints
from estimation.solver.qz import Roots, is_stable, solve_qz
from estimation.solver.scaling import equilibrate
from estimation.solver.steady_state.blocks import triangular_blocks

_ARBITRARY = 0.6 + 0.9j  # a point that is a root of no model


@dataclass(frozen=True)
class Culprit:
    """A root on the wrong side of the unit circle, the variables that load on it, and their equations."""

    root: complex
    explosive: bool
    variables: Ints
    equations: Ints


def offending_roots(A: Floats, B: Floats, C: Floats) -> list[Culprit]:
    """Count roots block by block, and blame those nearest the unit circle in a block whose count is wrong.

    In the whole system the nearest root is often innocent: debt has one near 1 + r, and should.
    """
    culprits = []
    for rows, columns in triangular_blocks(np.argwhere((A != 0) | (B != 0) | (C != 0)), len(B)):
        a, b, c = (M[np.ix_(rows, columns)] for M in (A, B, C))
        states, forward = np.flatnonzero(c.any(axis=0)), np.flatnonzero(a.any(axis=0))
        roots = solve_qz(a, b, c, np.zeros((len(b), 0)), states, forward).roots
        stable = int(is_stable(roots).sum())
        for root in roots[min(stable, len(states)) : max(stable, len(states))]:
            loadings = _null_spaces(a, b, c, root)[2][-1:]
            culprits.append(Culprit(complex(root), stable < len(states), columns[_large(loadings)], rows))
    return culprits


def dependent_parts(A: Floats, B: Floats, C: Floats) -> tuple[Ints, Ints] | None:
    """The equations that repeat each other and the variables that they leave free, if there are any."""
    left, singular, right = _null_spaces(A, B, C, _ARBITRARY)
    null = singular < 1e-9
    return (np.sort(_large(left[null])), np.sort(_large(right[null]))) if null.any() else None


def _null_spaces(A: Floats, B: Floats, C: Floats, z: complex) -> tuple[Roots, Floats, Roots]:
    """The singular vectors, as rows, and values of the scaled A z² + B z + C."""
    rows, units = equilibrate(np.abs(A) + np.abs(B) + np.abs(C))
    polynomial = A * z * z + B * z + C if np.isfinite(z) else A
    U, singular, Vh = np.linalg.svd((rows[:, None] * polynomial * units).astype(complex))
    return U.T, singular, Vh


def _large(vectors: Roots) -> Ints:
    """The positions that matter in these vectors, largest first."""
    weight = np.linalg.norm(vectors, axis=0)
    order = np.argsort(-weight, kind="stable")
    return np.asarray(order[weight[order] > 0.05 * weight.max()], dtype=np.int64)
