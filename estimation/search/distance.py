"""The distance |R (m* - m(θ))|² as a function of the search's coordinates, for batches of problems."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np

from data_pipeline.arrays import Bools, Floats
from estimation.moments.function import MomentFunction
from estimation.search.space import Space

_STEP = 2e-7


@dataclass(frozen=True)
class Points:
    """One least-squares problem to a row, and a point in each.

    `moments` and `distance` are NaN and infinity until the point is evaluated, and where it is infeasible.
    """

    u: Floats  # [B, p]
    params: Floats  # [B, P]: every parameter of the model
    held: Bools  # [B, p]: free parameters that stay at their value in `params`
    targets: Floats  # [B, k]
    roots: Floats  # [B, k, k]
    moments: Floats  # [B, k]
    distance: Floats  # [B]
    converged: Bools  # [B]

    @classmethod
    def start(cls, u: Floats, params: Floats, targets: Floats, roots: Floats, held: Any = False) -> Self:
        """Arguments without a batch axis are shared by every row."""
        count, k = len(u), targets.shape[-1]
        return cls(
            u,
            np.broadcast_to(params, (count, params.shape[-1])),
            np.broadcast_to(held, u.shape),
            np.broadcast_to(targets, (count, k)),
            np.broadcast_to(roots, (count, k, k)),
            np.full((count, k), np.nan),
            np.full(count, np.inf),
            np.zeros(count, dtype=bool),
        )

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        return cls(*(_joined([getattr(part, field.name) for part in parts]) for field in fields(cls)))

    def __len__(self) -> int:
        return len(self.u)

    def __getitem__(self, rows: Any) -> Self:
        count = len(self.distance[rows])
        arrays = (getattr(self, field.name) for field in fields(self))
        return type(self)(*(_repeated(a, count) if _is_shared(a) else a[rows] for a in arrays))

    def best_of(self, size: int) -> Self:
        """The nearest point in each run of `size` consecutive rows."""
        groups = self.distance.reshape(-1, size)
        return self[groups.argmin(axis=1) + size * np.arange(len(groups))]

    def or_better(self, other: Self, allowance: float = 0) -> Self:
        """Row by row, the nearer of two points. `other` may be further by the share `allowance`."""
        nearer = other.distance < self.distance * (1 + allowance)
        return self.join([self, other])[np.arange(len(self)) + len(self) * nearer]

    def restarted(self, u: Floats) -> Self:
        """Each problem once for each of its starts u[B, starts, p]."""
        rows = np.repeat(np.arange(len(self)), u.shape[1])
        return replace(self[rows], u=u.reshape(-1, u.shape[2]))


# A weighting matrix that all rows share is kept once: with many targets, copies would fill the memory.
def _is_shared(array: Any) -> bool:
    return bool(len(array) and array.ndim == 3 and array.strides[0] == 0)


def _repeated(array: Any, count: int) -> Any:
    return np.broadcast_to(array[0], (count, *array.shape[1:]))


def _joined(arrays: list[Any]) -> Any:
    if all(_is_shared(array) and np.array_equal(array[0], arrays[0][0]) for array in arrays):
        return _repeated(arrays[0], sum(map(len, arrays)))
    return np.concatenate(arrays)


@dataclass(frozen=True)
class Distance:
    space: Space
    moments: MomentFunction

    def evaluate(self, points: Points) -> Points:
        params = self.space.decode(points.u, points.params, points.held)
        moments, _ = self.moments(params)
        distance = squared_norm(weighted(points.roots, points.targets - moments))
        return replace(points, params=params, moments=moments, distance=distance)

    def jacobian(self, u: Floats, params: Floats, held: Bools, moments: Floats) -> Floats:
        """dm/du [B, k, p] by one-sided differences; zero for a held parameter."""
        slopes = np.zeros((*u.shape, moments.shape[1]))
        row, column = (~held).nonzero()
        step = np.where(u[row, column] + _STEP > self.space.upper[column], -_STEP, _STEP)
        for _ in range(2):
            nudged = u[row]
            nudged[np.arange(len(row)), column] += step
            change = self.moments(self.space.decode(nudged, params[row], held[row]))[0] - moments[row]
            failed = np.isnan(change[:, 0])
            slopes[row, column] = np.where(failed[:, None], 0, change / step[:, None])
            if not failed.any():
                break
            row, column, step = row[failed], column[failed], -step[failed]  # at a cliff: look the other way
        return np.swapaxes(slopes, 1, 2)


def weighted(roots: Floats, gaps: Floats) -> Floats:
    return np.asarray((roots @ gaps[..., None])[..., 0])


def squared_norm(residuals: Floats) -> Floats:
    """Infinite where it is undefined."""
    with np.errstate(over="ignore"):
        return np.asarray(np.fmin(np.vecdot(residuals, residuals), np.inf))
