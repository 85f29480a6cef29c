"""The coordinates that the search moves in.

A parameter θ has the coordinate asinh((θ - anchor) scale / unit), divided so that its starting range
is one wide. That is linear near the anchor and logarithmic far from it: the search can cross orders of
magnitude, and still reach a bound near zero, and leave it again.
"""

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from data_pipeline.arrays import Bools, Floats
from estimation.kernels.coordinates import LEAST_SCALE, OVERSHOOT, decode_rows, fill_room, follow_ceilings
from estimation.model import Model
from estimation.parameters import FreeParameter
from estimation.search.restrictions import Restrictions

HAIR = 1e-6  # in coordinates: an estimate this near a bound or a constraint is on it

_FAR = 1e4  # an infinite bound stands at this many times the guess, or at this number if that is further
_LARGEST_SCALE = 1e3  # a product goes no higher than this many times its parameter's upper bound
_NO_SCALES = np.empty((0, 0))


class Space:
    """Maps coordinates u[B, p] to rows params[B, P] of all the model's parameters.

    `lower` and `upper` [p] bound u, and `bounds` [2, p] the parameters themselves. The coordinate of a scaled
    parameter has a second limit, its ceiling, where the parameter meets its upper bound. That limit moves
    with the scale.
    """

    def __init__(
        self,
        model: Model,
        free: Sequence[FreeParameter],
        params: Floats,
        restrictions: Restrictions | None = None,
    ) -> None:
        self.model = model
        self.restrictions = restrictions or Restrictions(model)
        self.names = tuple(parameter.name for parameter in free)
        self.columns = np.array([model.parameters.index(name) for name in self.names], dtype=np.int64)
        guesses = params[self.columns]
        self.free = free = tuple(map(_with_finite_bounds, free, guesses))
        self.bounds = np.array([[each.lower for each in free], [each.upper for each in free]], dtype=float)
        self._scale_names = [parameter.scale for parameter in free if parameter.scale]
        is_scaled = np.array([bool(parameter.scale) for parameter in free], dtype=bool)
        self._caps = np.where(is_scaled, self.bounds[1], np.inf)
        layout = list(map(_layout, free, guesses))
        self._anchor, self._unit, first, last = np.array(layout, dtype=float).reshape(-1, 4).T
        first, last = (np.arcsinh((end - self._anchor) / self._unit) for end in (first, last))
        self._width, self.first_start = last - first, first / (last - first)
        self._every, self._scaled = np.arange(len(free)), np.flatnonzero(is_scaled)
        self._limit(*self._coordinates(self.bounds, np.where(is_scaled, _LARGEST_SCALE, 1)))

    @property
    def middle(self) -> Floats:
        """[p]: the centre of the starting range."""
        return np.asarray(np.clip(self.first_start + 0.5, self.lower, self.upper))

    def complete(self, params: Floats) -> Floats:
        """params[..., P] with the dependent parameters computed again, as any change of θ requires."""
        return self.restrictions.complete(params)

    def decode(self, u: Floats, params: Floats, held: Bools | None = None) -> Floats:
        """params[B, P] with the free columns set from u[B, p], except where they are held[B, p]."""
        held = np.zeros(u.shape, dtype=bool) if held is None else _plain(held)
        u = _plain(u)
        params = self._without_scales(u, params, held)
        return self._with_scales(u, params, held, self._own_scales(params)) if self._scale_names else params

    def encode(self, params: Floats) -> Floats:
        """params[B, P] -> u[B, p]."""
        u = self._coordinates(params[:, self.columns], self.scales(params))
        return np.clip(u, self.lower, self.upper)

    def move(self, u: Floats, params: Floats, held: Bools, step: Floats) -> tuple[Floats, Floats]:
        """The coordinates and the parameters after step[B, p].

        A coordinate that starts at its ceiling rises and falls with it, and its step counts from there.
        """
        u = np.minimum(np.maximum(u + step, self.lower), self.upper, order="C")
        held = _plain(held)
        moved = self._without_scales(u, params, held)
        if not self._scale_names:
            return u, moved
        scales = self._own_scales(moved)
        self._follow_ceilings(u, params, held, step, scales)
        return u, self._with_scales(u, moved, held, scales)

    def room(self, u: Floats, params: Floats, held: Bools, longest: float = np.inf) -> tuple[Floats, Floats]:
        """The lowest and the highest step [B, p] that the bounds allow, up to `longest` either way."""
        self._check(u, params, held)
        room = np.empty((2, *u.shape))
        fill_room(_plain(u), _plain(params), _plain(held), self.columns, self._layout, longest, room)
        return room[0], room[1]

    def ceilings(self, params: Floats) -> Floats:
        """[B, p]: the highest coordinates that still change the parameters."""
        highest = self._coordinates(self.bounds[1], self.scales(params)) + OVERSHOOT
        return np.asarray(np.fmin(highest, self.upper))

    def scales(self, params: Floats) -> Floats:
        """[B, p]: what makes each parameter free of units."""
        scales = np.ones((len(params), len(self.free)))
        if self._scale_names:
            found = self._own_scales(params)
            scales[:, self._scaled] = np.where(found > LEAST_SCALE, found, np.nan)
        return scales

    def sides(self, u: Floats, params: Floats) -> Floats:
        """[B, p]: -1 on or within a hair of a lower bound, 1 of an upper, else 0."""
        return np.where(u >= self.ceilings(params) - HAIR, 1.0, np.where(u <= self.lower + HAIR, -1.0, 0.0))

    def trimmed(self, u: Floats, feasible: Callable[[Floats], Bools]) -> "Space":
        """This space, less any sliver along a bound where the model has no moments, as at ρ = 1.

        The sliver is the same in every resampled problem, so it is found once and not by each search.
        `u` [n, p] are feasible points. Each bound moves in until the model solves at as many of them as it
        does a hundredth of the starting range further in.
        """
        p = len(self.free)
        insets = np.array([0, 1e-6, 1e-5, 1e-4, 3e-4, 1e-3, 3e-3, 1e-2])
        ends = np.stack([self.lower + insets[:, None], self.upper - insets[:, None]])  # [side, inset, p]
        # [side, inset, parameter moved, n, p]
        moved = np.where(np.eye(p, dtype=bool)[:, None, :], ends[:, :, None, None, :], u)
        share = feasible(moved.reshape(-1, p)).reshape(moved.shape[:-1]).mean(axis=-1)
        first_enough = (share >= share[:, -1:]).argmax(axis=1)  # [side, p]
        trimmed = copy(self)
        trimmed._limit(*np.take_along_axis(ends, first_enough[:, None], axis=1)[:, 0])
        return trimmed

    def _limit(self, lower: Floats, upper: Floats) -> None:
        self.lower, self.upper = lower, upper
        self._layout = np.array(
            [self._width, self._unit, self._anchor, *self.bounds, self._caps, lower, upper]
        )

    def _check(self, u: Floats, params: Floats, held: Bools) -> None:
        """The kernels do not broadcast, and would read past the end of an array of another shape."""
        assert u.shape == held.shape == (len(params), len(self.free))

    def _without_scales(self, u: Floats, params: Floats, held: Bools) -> Floats:
        """A first decoding, which is enough to find the scales: they depend only on unscaled parameters."""
        self._check(u, params, held)
        params = np.array(params, order="C")
        decode_rows(u, held, _NO_SCALES, self._every, self.columns, self._layout, params)
        return self.complete(params)

    def _with_scales(self, u: Floats, params: Floats, held: Bools, scales: Floats) -> Floats:
        decode_rows(u, held, scales, self._scaled, self.columns, self._layout, params)
        return self.complete(params)

    def _follow_ceilings(self, u: Floats, before: Floats, held: Bools, step: Floats, scales: Floats) -> None:
        self._check(step, before, held)
        follow_ceilings(
            u, _plain(step), held, _plain(before), scales, self._scaled, self.columns, self._layout
        )

    def _own_scales(self, params: Floats) -> Floats:
        return _plain(self.model.steady_values(self._scale_names, params))

    def _coordinates(self, values: Floats, scales: Floats) -> Floats:
        return np.asarray(np.arcsinh((values - self._anchor) * scales / self._unit) / self._width)


def _plain(array: NDArray[Any]) -> NDArray[Any]:
    """Contiguous and writable: for any other kind of array, Numba would compile a kernel again."""
    return array if array.flags.carray else np.array(array, order="C")


def _with_finite_bounds(parameter: FreeParameter, guess: float) -> FreeParameter:
    ends = np.array([parameter.lower, parameter.upper], dtype=float)
    sizes = np.abs([1.0, guess, *ends])
    far = _FAR * sizes[np.isfinite(sizes)].max()
    lower, upper = np.where(np.isinf(ends), [-far, far], ends).tolist()
    return replace(parameter, lower=lower, upper=upper)


def _layout(parameter: FreeParameter, initial: float) -> tuple[float, float, float, float]:
    """The anchor, the unit, and the two ends of the starting range."""
    lower, upper = parameter.lower, parameter.upper
    if parameter.typical:
        first, last = parameter.typical
        return lower, first - lower, first, last
    anchor = min(max(0.0, lower), upper)
    size = abs(initial - anchor)
    if not size > 0 and upper - lower >= _FAR:  # no bound and no guess gives a scale
        size = 0.1
    if upper - lower > 100 * size > 0 and max(-lower, upper) > 1:
        # Bounds far wider than the initial value say little: start within a factor of 30 of it.
        return anchor, size / 10, max(lower, anchor - 30 * size), min(upper, anchor + 30 * size)
    return lower, upper - lower, lower, upper
