"""Units for equations and variables in which a linear system is well conditioned."""

import numpy as np

from data_pipeline.arrays import Floats

_SWEEPS = 12


def equilibrate(size: Floats) -> tuple[Floats, Floats]:
    """Powers of two r, c that bring the rows and columns of r[:, None] * size * c near unit sum.

    `size` is a non-negative square matrix. The first step makes the result independent of the
    units that the model came in; the sweeps then undo the pull of negligible entries on that step.
    """
    rows, columns = _fit_logarithms(size)
    for _ in range(_SWEEPS):
        rows = _reciprocal(size @ columns)
        columns = _reciprocal(rows @ size)
    return _power_of_two(rows), _power_of_two(columns)


def _fit_logarithms(size: Floats) -> tuple[Floats, Floats]:
    """Minimise the sum of log²(r_i size_ij c_j) over the non-zero entries (Curtis and Reid's scaling)."""
    present = (size > 0).astype(float)
    logs = np.log(size, out=np.zeros_like(size), where=size > 0)
    share = present / np.maximum(present.sum(axis=1), 1)[:, None]
    # The ridge fixes the factor that rows and columns can trade.
    normal = np.diag(present.sum(axis=0) + 1e-9) - present.T @ share
    columns = np.linalg.solve(normal, logs.sum(axis=1) @ share - logs.sum(axis=0))
    rows = -(share * (logs + columns)).sum(axis=1)
    return np.exp(np.clip(rows, -300, 300)), np.exp(np.clip(columns, -300, 300))


def _reciprocal(sums: Floats) -> Floats:
    return 1 / np.where(sums > 0, sums, 1.0)


def _power_of_two(factors: Floats) -> Floats:
    """Scaling by these adds no rounding error."""
    return np.ldexp(1.0, np.rint(np.log2(factors)).astype(np.int32))
