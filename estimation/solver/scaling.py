"""Units for equations and variables in which a linear system is well conditioned."""

import numpy as np

from data_pipeline.arrays import Bools, Floats

_SWEEPS = 12
_REFITS = 4
# An entry is negligible if it is this small beside its row and its column, as given and once scaled.
_SMALL_AS_GIVEN = 1e-8
_SMALL_ONCE_SCALED = 1e-4
_SLIGHT_WEIGHT = 1e-4


def equilibrate(size: Floats) -> tuple[Floats, Floats]:
    """Powers of two r, c that bring the rows and columns of r[:, None] * size * c near unit sum.

    `size` is a non-negative square matrix. The first fit makes the result independent of the
    units that the model came in; the refits and sweeps then undo the pull of negligible entries on it.
    """
    weights, suspect = (size > 0).astype(float), _small(size, _SMALL_AS_GIVEN)
    rows, columns = _fit_logarithms(size, weights)
    for _ in range(_REFITS):
        negligible = suspect & (weights == 1) & _small(rows[:, None] * size * columns, _SMALL_ONCE_SCALED)
        if not negligible.any():
            break
        weights[negligible] = _SLIGHT_WEIGHT
        rows, columns = _fit_logarithms(size, weights)
    for _ in range(_SWEEPS):
        rows = _reciprocal(size @ columns)
        columns = _reciprocal(rows @ size)
    return _power_of_two(rows), _power_of_two(columns)


def _small(size: Floats, ratio: float) -> Bools:
    small: Bools = size < ratio * np.minimum.outer(size.max(axis=1), size.max(axis=0))
    return small


def _fit_logarithms(size: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Minimise the weighted sum of log²(r_i size_ij c_j) (Curtis and Reid's scaling)."""
    logs = np.log(size, out=np.zeros_like(size), where=size > 0)
    share = weights * _reciprocal(weights.sum(axis=1))[:, None]
    # The ridge fixes the factor that rows and columns can trade.
    normal = np.diag(weights.sum(axis=0) + 1e-9) - weights.T @ share
    weighted = weights * logs
    columns = np.linalg.solve(normal, weighted.sum(axis=1) @ share - weighted.sum(axis=0))
    rows = -(share * (logs + columns)).sum(axis=1)
    return np.exp(np.clip(rows, -300, 300)), np.exp(np.clip(columns, -300, 300))


def _reciprocal(sums: Floats) -> Floats:
    return 1 / np.where(sums > 0, sums, 1.0)


def _power_of_two(factors: Floats) -> Floats:
    """Scaling by these adds no rounding error."""
    return np.ldexp(1.0, np.rint(np.log2(factors)).astype(np.int32))
