"""Solve equations at one point, the file's own parameter values, much as MATLAB would.

Where there are several solutions, this picks the one from which the solver then follows θ.
"""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from data_pipeline.arrays import Floats
from estimation.language.expression import Expression, compute, walk

Function = Callable[[Floats], Floats]

_SOLVED = 1e-9  # the largest residual, as a share of that at the start if that is over one
_OUTSIDE = 1e100  # stands for NaN in a method that cannot handle it
_NODES_A_STEP = 100  # a formula is this much cheaper than a step of the interpreter


def as_function(
    residuals: Sequence[Expression], unknowns: Sequence[str], point: Mapping[str, float],
    spend: Callable[[float], None] = lambda steps: None,
) -> Function:  # fmt: skip
    """The residuals as a function of the unknowns, with every other name at `point`."""
    found: dict[Expression, float] = {}
    compute(walk(residuals), point, found)
    names, moving = set(unknowns), dict[Expression, None]()
    for node in found:
        if node.name in names or any(arg in moving for arg in node.args):
            moving[node] = None

    def function(x: Floats) -> Floats:
        spend(1 + len(moving) / _NODES_A_STEP)
        compute(moving, dict(zip(unknowns, x.tolist(), strict=True)), found)
        return np.array([found[residual] for residual in residuals])

    return function


def find_root(function: Function, start: Floats) -> tuple[Floats, bool]:
    """A trust-region search, then Powell's hybrid method. If both fail, the start is returned."""
    from scipy.optimize import least_squares, root

    first = function(start)
    if not np.isfinite(first).all():
        return start, False
    if not first.any():
        return start, True
    limit = _SOLVED * min(max(1.0, np.abs(first).max()), 1e3)
    # The first radius is the length of the starting point, so that is shifted to one, as in MATLAB.
    shift = start - 1 / math.sqrt(start.size)
    try:
        x = shift + least_squares(
            lambda z: function(z + shift), start - shift, xtol=1e-15, ftol=1e-15, gtol=None, max_nfev=100
        ).x  # fmt: skip
    except ValueError:  # a slope is not finite
        x = start
    for origin in (x, start) if first.size == start.size else ():
        polished = root(lambda z: np.nan_to_num(function(z), nan=_OUTSIDE), origin, tol=1e-14).x
        if np.abs(function(polished)).max() <= limit:
            return polished, True
    return (x, True) if np.abs(function(x)).max() <= limit else (start, False)


def find_zero(function: Function, start: Floats) -> tuple[Floats, bool]:
    """Brent's method between two points, or in the first interval around one in which the sign changes."""
    from scipy.optimize import brentq

    def scalar(x: float) -> float:
        return float(function(np.array([x])).item())

    low, high, reach = start[0], start[-1], abs(start[0]) / 50 or 1 / 50
    for _ in range(120 if start.size == 1 else 0):
        reach *= math.sqrt(2)
        low = start[0] - reach
        if not scalar(low) * scalar(high) > 0:
            break
        high = start[0] + reach
        if not scalar(low) * scalar(high) > 0:
            break
    middle = np.array([start.mean()])
    if not scalar(low) * scalar(high) <= 0:
        return find_root(function, middle)
    try:
        x = brentq(scalar, low, high, xtol=1e-300, maxiter=500, disp=False)
    except ValueError:  # the function has no value somewhere inside
        return find_root(function, middle)
    # A pole changes sign too.
    return np.array([x]), abs(scalar(x)) <= 1e3 * _SOLVED * max(1, min(abs(scalar(low)), abs(scalar(high))))
