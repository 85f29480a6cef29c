"""The distance |R (m* - m(θ))|² as a function of the search's coordinates, for batches of problems."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np

from data_pipeline.arrays import Bools, Floats, Ints
from estimation.moments.function import MomentFunction
from estimation.search.space import Space
from estimation.status import Status

NARROW_STEP = 2e-7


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

    @property
    def shares_roots(self) -> bool:
        return _is_shared(self.roots)

    def with_rows(self, rows: Ints, other: Self) -> Self:
        """These points, with those of `other` in place of the `rows`."""
        chosen = np.arange(len(self))
        chosen[rows] = len(self) + np.arange(len(other))
        return self.join([self, other])[chosen]

    def best_of(self, size: int) -> Self:
        """The nearest point in each run of `size` consecutive rows."""
        groups = self.distance.reshape(-1, size)
        return self[groups.argmin(axis=1) + size * np.arange(len(groups))]

    def or_better(self, other: Self, allowance: float = 0) -> Self:
        """Row by row, the nearer of two points. `other` may be further by the share `allowance`."""
        nearer = np.flatnonzero(other.distance < self.distance * (1 + allowance))
        return self.with_rows(nearer, other[nearer])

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
    """`step` is that of finite differences, in coordinates. It is wide if the moments jump."""

    space: Space
    moments: MomentFunction
    step: float = NARROW_STEP

    @property
    def jumps(self) -> bool:
        """Whether the moments are rough in θ, as a share of a simulated sample is."""
        return self.step > NARROW_STEP

    def evaluate(self, points: Points) -> Points:
        """The same points, with their parameters, moments and distance."""
        params = self.space.decode(points.u, points.params, points.held)
        moments = self.admitted_moments(params)
        distance = squared_norm(weighted(points.roots, points.targets - moments))
        return replace(points, params=params, moments=moments, distance=distance)

    def admitted_moments(self, params: Floats) -> Floats:
        """params[B, P] -> moments[B, k]. A row that the restrictions exclude is NaN, and is not solved."""
        if len(params) and not self.space.restrictions.any:
            return self.moments(params)[0]
        admitted = self.space.restrictions.admit(params)
        moments = np.full((len(params), len(self.moments.statistics.names)), np.nan)
        if admitted.any():
            moments[admitted] = self.moments(params[admitted])[0]
        return moments

    def reasons(self, params: Floats) -> list[str]:
        """Why each row of params[B, P] is infeasible; an empty text if it is not."""
        reasons = self.space.restrictions.objections(params)
        if admitted := [row for row, reason in enumerate(reasons) if not reason]:
            for row, code in zip(admitted, self.moments(params[admitted])[1], strict=True):
                reasons[row] = Status(code).reason if code else ""
        return reasons

    def failures(self, params: Floats) -> dict[str, int]:
        """How many of these rows [B, P], at which the distance is infinite, fail for each reason."""
        reasons = [reason or "the distance is not finite" for reason in self.reasons(params)]
        return dict(Counter(reasons).most_common())

    def jacobian(
        self,
        u: Floats,
        params: Floats,
        held: Bools,
        moments: Floats,
        steps: Floats | None = None,
        central: bool = False,
    ) -> Floats:
        """dm/du [B, k, p] at points with these moments[B, k]; zero for a held parameter.

        The difference is forward, or backward where a bound or an infeasible point is ahead.
        It is `central` if that is asked for, or if the moments jump. `steps` [B, p] replace the usual step.
        """
        row, column = (~held).nonzero()
        below, above = (room[row, column] for room in self.space.room(u, params, held))

        def nudge(pairs: Any, size: Floats, moments_at: Callable[[Floats], Floats]) -> Floats:
            """The change of the moments [pairs, k] when each coordinate moves by its size."""
            rows, step = row[pairs], np.zeros((len(size), u.shape[1]))
            step[np.arange(len(size)), column[pairs]] = size
            moved = self.space.move(u.take(rows, 0), params.take(rows, 0), held.take(rows, 0), step)[1]
            return np.asarray(moments_at(moved) - moments.take(rows, 0))

        length = self.step if steps is None else steps[row, column]
        size = np.where(above < length, -length, length)
        change = nudge(slice(None), size, self.admitted_moments)
        failed = np.isnan(change[:, 0])
        if self.jumps or central or failed.any():
            other = np.minimum(np.maximum(-size, below), above)
            if len(again := ((failed | (self.jumps or central)) & (other != 0)).nonzero()[0]):
                size[failed], change[failed] = 0, 0
                opposite = nudge(again, other[again], self.admitted_moments)
                solved = ~np.isnan(opposite[:, 0])
                size[again[solved]] -= other[again[solved]]
                change[again[solved]] -= opposite[solved]
                failed[again[solved]] = False
            if self.space.restrictions.inequalities and failed.any():
                # In a corner between a bound and a constraint, the slope shows only beyond the constraint.
                size[failed] = np.where(above[failed] < self.step, -self.step, self.step)
                change[failed] = nudge(failed, size[failed], lambda rows: self.moments(rows)[0])
                failed = np.isnan(change[:, 0])
            size[failed], change[failed] = 1, 0
        slopes = np.zeros((*u.shape, moments.shape[1]))
        slopes[row, column] = change / size[:, None]
        return np.swapaxes(slopes, 1, 2)


def weighted(roots: Floats, gaps: Floats) -> Floats:
    """roots[..., n, k] times gaps[..., k] -> [..., n]."""
    return np.asarray(np.einsum("...ij,...j->...i", roots, gaps))


def squared_norm(residuals: Floats) -> Floats:
    """residuals[..., k] -> their sum of squares [...]; infinite where it is undefined."""
    with np.errstate(over="ignore"):
        return np.asarray(np.fmin(np.vecdot(residuals, residuals), np.inf))
