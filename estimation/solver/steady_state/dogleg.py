"""Powell's dogleg method for a batch of square non-linear systems. Rows never affect each other."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from data_pipeline.arrays import Bools, Floats, Ints

_ROUNDING = 4 * np.finfo(float).eps
_NEGLIGIBLE = 1e-12
_NEAR = 1e-3
_ITERATIONS = 15
_PATIENCE = 10


class Point(NamedTuple):
    """Residuals [B, n], their Jacobian [B, n, n], the size of each slope before its parts cancel
    [B, n, n], and the size of each equation [B, n]."""

    residuals: Floats
    jacobian: Floats
    gross: Floats
    sizes: Floats

    def error(self) -> Floats:
        """The largest residual of each row relative to its equation; infinite outside the domain."""
        error = (np.abs(self.residuals) / np.maximum(self.sizes, 1e-300)).max(axis=1)
        error[(self.residuals == 0).all(axis=1)] = 0
        usable = np.isfinite(error) & np.isfinite(self.jacobian).all(axis=(1, 2))
        return np.where(usable, error, np.inf)

    def take(self, rows: Bools) -> "Point":
        return Point(*(part[rows] for part in self))


System = Callable[[Ints, Floats], Point]
"""Evaluates the listed rows of the batch at the given unknowns."""


@dataclass(frozen=True)
class Method:
    """`weighted` makes progress independent of the equations' units. `regular` promises a Jacobian
    of full rank, for which elimination is far cheaper than the pseudo-inverse."""

    weighted: bool
    rounds: int
    regular: bool = False


def find_roots(system: System, start: Floats, method: Method) -> Floats:
    """The best point found for each row of `start` [B, n]; exact to rounding error if it is a root."""
    with np.errstate(all="ignore"):
        x, rows = start.copy(), np.arange(len(start))
        # Each round measures equations and variables afresh, since their sizes change along the way.
        for _ in range(method.rounds):
            rows = _descend(system, x, rows, method)
            if not len(rows):
                break
        return _polish(system, x, method)


def scaled_jacobian(point: Point) -> Floats:
    """[B, n, n], in units in which a slope that does not cancel is near one."""
    with np.errstate(all="ignore"):
        rows, columns = _scales(point.gross)
        return rows[:, :, None] * point.jacobian * columns[:, None, :]


def _descend(system: System, x: Floats, rows: Ints, method: Method) -> Ints:
    """Improve x[rows] in place, and return the rows that are neither solved nor stuck."""
    point = system(rows, x[rows])
    weights, units, radius = np.ones_like(x), np.ones_like(x), np.zeros(len(x))
    if method.weighted:
        weights[rows] = _scales(point.gross)[0]
    units[rows] = 1 / _inverse(_norm(weights[rows, :, None] * point.jacobian))
    radius[rows] = np.maximum(_norm(units[rows] * x[rows]), _norm(weights[rows] * point.residuals))
    slow = np.zeros(len(x), dtype=int)
    for _ in range(_ITERATIONS):
        error = point.error()
        going = (error > _NEGLIGIBLE) & np.isfinite(error) & (slow[rows] < _PATIENCE)
        rows, point = rows[going], point.take(going)
        if not len(rows):
            break
        f, J = weights[rows] * point.residuals, weights[rows, :, None] * point.jacobian
        units[rows] = np.maximum(units[rows], _norm(J))
        J /= units[rows, None, :]
        step = _dogleg(f, J, _newton(point, method) * units[rows], radius[rows])
        moved = x[rows] + step / units[rows]
        trial = system(rows, moved)
        gain = 1 - (_norm(weights[rows] * trial.residuals) / _norm(f)) ** 2
        gain[~np.isfinite(trial.error() + gain)] = -1
        ratio = gain / np.maximum(1 - (_norm(f + _times(J, step)) / _norm(f)) ** 2, 1e-300)
        grown = np.where(ratio > 0.5, np.maximum(radius[rows], 2 * _norm(step)), radius[rows])
        radius[rows] = np.where(ratio > 0.1, grown, np.where(ratio > 0, 0.5, 0.25) * _norm(step))
        slow[rows] = np.where(gain > 1e-3, 0, slow[rows] + 1)
        better = ratio > 1e-4
        x[rows[better]] = moved[better]
        for part, new in zip(point, trial, strict=True):
            part[better] = new[better]
    return rows


def _polish(system: System, x: Floats, method: Method) -> Floats:
    """Full Newton steps near a root: finite differences in θ would magnify any error left."""
    rows, trial = np.arange(len(x)), x
    point = system(rows, x)
    least = point.error()
    going = (least > 0) & (least < _NEAR)
    for _ in range(5):
        if not going.any():
            break
        rows, trial = rows[going], trial[going] + _newton(point.take(going), method)
        point = system(rows, trial)
        error = point.error()
        better = error <= np.maximum(least[rows], _ROUNDING)
        x[rows[better]], least[rows[better]] = trial[better], error[better]
        going = (error > _ROUNDING) & np.isfinite(error)
    return x


def _newton(point: Point, method: Method) -> Floats:
    """The Newton step; the shortest one where a unit root leaves the steady state free."""
    rows, columns = _scales(point.gross)
    J, f = rows[:, :, None] * point.jacobian * columns[:, None, :], rows * point.residuals
    if method.regular:
        return -columns * _eliminate(J, f)
    U, singular, Vt = np.linalg.svd(np.nan_to_num(J, posinf=0, neginf=0))
    along = np.where(singular > _NEGLIGIBLE, _times(U.mT, f) / singular, 0)
    return -columns * _times(Vt.mT, along)


def _eliminate(J: Floats, f: Floats) -> Floats:
    """J⁻¹ f for each row, or zero where J is singular."""
    with suppress(np.linalg.LinAlgError):
        return np.asarray(np.linalg.solve(J, f[:, :, None])[:, :, 0], dtype=np.float64)
    if len(J) == 1:
        return np.zeros_like(f)
    half = len(J) // 2
    return np.vstack([_eliminate(J[:half], f[:half]), _eliminate(J[half:], f[half:])])


def _dogleg(f: Floats, J: Floats, newton: Floats, radius: Floats) -> Floats:
    """Go down the gradient of |f|², then towards the Newton point, as far as the radius allows."""
    gradient = _times(J.mT, f)
    length = (_norm(gradient) / _norm(_times(J, gradient))) ** 2
    corner = -np.minimum(length, radius / _norm(gradient))[:, None] * gradient
    leg = newton - corner
    a, b, c = _norm(leg) ** 2, (corner * leg).sum(axis=1), np.maximum(radius**2 - _norm(corner) ** 2, 0)
    share = (np.sqrt(b * b + a * c) - b) / a
    step = np.where((_norm(newton) <= radius)[:, None], newton, corner + share[:, None] * leg)
    return np.nan_to_num(step)


def _scales(gross: Floats) -> tuple[Floats, Floats]:
    """Factors for the rows and columns of each matrix that bring their sums near one."""
    columns = np.ones(gross.shape[:2])
    for _ in range(4):
        rows = _inverse(_times(gross, columns))
        columns = _inverse(_times(gross.mT, rows))
    return rows, columns


def _inverse(sums: Floats) -> Floats:
    return 1 / np.where(sums > 0, sums, 1.0)


def _times(M: Floats, v: Floats) -> Floats:
    return (M @ v[:, :, None])[:, :, 0]


def _norm(v: Floats) -> Floats:
    lengths: Floats = np.sqrt((v * v).sum(axis=1))
    return lengths
