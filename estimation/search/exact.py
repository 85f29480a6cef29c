"""The one definition of an exact fit."""

import numpy as np

from data_pipeline.arrays import Floats

_GAP = 1e-3  # in standard errors


def exact_threshold(values: Floats, errors: Floats | None, weights: Floats) -> float:
    """The objective up to which a fit is exact: no target is missed by a thousandth of its standard error.

    `values`, `errors` and `weights` (the diagonal of W) are [k]. A target without a standard error (None, NaN
    or zero) takes a tenth of its value instead. The threshold is min_i W_ii (error_i / 1000)².
    """
    scales = np.abs(values) / 10
    if errors is not None:
        scales = np.where(errors > 1e-10 * np.abs(values), errors, scales)
    costs = weights * scales**2
    if not (costs > 0).any():  # every target is zero, so that there is no scale but the weights' own
        costs = np.full(1, weights.max() / 100)
    return float(_GAP**2 * costs[costs > 0].min())
