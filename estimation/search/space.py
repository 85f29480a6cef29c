"""The coordinates that the search moves in.

A parameter θ has the coordinate asinh((θ - anchor) scale / unit), divided so that its starting range
is one wide. That is linear near the anchor and logarithmic far from it: the search can cross orders of
magnitude, and still reach a bound near zero, and leave it again.
"""

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass
from math import isfinite

import numpy as np

from data_pipeline.arrays import Bools, Floats
from data_pipeline.errors import SettingsError
from estimation.moments.simulated import SimulatedModel
from estimation.solver.compiled import CompiledModel


@dataclass(frozen=True)
class FreeParameter:
    """A parameter to estimate, between finite bounds.

    `scale` names a steady-state value whose product with the parameter is free of units; the search then
    moves in that product. `typical` is the range, of the parameter or the product, that starts are drawn
    from, evenly in logarithms.
    """

    name: str
    lower: float
    upper: float
    typical: tuple[float, float] | None = None
    scale: str | None = None

    def __post_init__(self) -> None:
        if not (isfinite(self.lower) and isfinite(self.upper) and self.lower < self.upper):
            raise SettingsError(
                f"{self.name} needs finite bounds, the lower below the upper, to be estimated; "
                f"it has [{self.lower:g}, {self.upper:g}]."
            )


class Space:
    """Maps coordinates u[B, p] to rows of all the model's parameters. `lower` and `upper` bound u."""

    def __init__(self, model: CompiledModel | SimulatedModel, free: Sequence[FreeParameter], params: Floats):
        self.model, self.free = model, tuple(free)
        self.names = tuple(parameter.name for parameter in free)
        self.columns = np.array([model.parameters.index(name) for name in self.names])
        self.bounds = np.array([(parameter.lower, parameter.upper) for parameter in free], dtype=float).T
        self._scaled = np.array([parameter.scale is not None for parameter in free])
        layout = [
            _layout(parameter, params[column]) for parameter, column in zip(free, self.columns, strict=True)
        ]
        self._anchor, self._unit, first, last = np.array(layout, dtype=float).T
        first, last = (np.arcsinh((end - self._anchor) / self._unit) for end in (first, last))
        self._width, self.first_start = last - first, first / (last - first)
        # A product has no bound of its own above: the parameter's is applied when decoding.
        self.lower, self.upper = self._coordinates(self.bounds, np.where(self._scaled, 1e3, 1))

    def decode(self, u: Floats, params: Floats, held: Bools | None = None) -> Floats:
        """params[B, P] with the free columns set from u, except where they are `held`."""
        params = params.copy()
        offsets = self._unit * np.sinh(u * self._width)
        kept = params[:, self.columns]
        for stage in range(1 + self._scaled.any()):  # scales depend on the parameters that have none
            values = self._anchor + (offsets / self.scales(params) if stage else offsets)
            values = np.minimum(np.maximum(values, self.bounds[0]), self.bounds[1])
            params[:, self.columns] = values if held is None else np.where(held, kept, values)
        return params

    def encode(self, params: Floats) -> Floats:
        u = self._coordinates(params[:, self.columns], self.scales(params))
        return np.clip(u, self.lower, self.upper)

    def scales(self, params: Floats) -> Floats:
        """[B, p]: what makes each parameter free of units."""
        scales = np.ones((len(params), len(self.free)))
        if self._scaled.any() and isinstance(self.model, CompiledModel):
            names = [parameter.scale for parameter in self.free if parameter.scale]
            found = self.model.steady_values(names, params)
            scales[:, self._scaled] = np.where(found > 1e-290, found, np.nan)
        return scales

    def sides(self, u: Floats, params: Floats) -> Floats:
        """-1 where a parameter is on its lower bound, 1 on its upper, else 0."""
        top = (u >= self.upper - 1e-7) | (params[..., self.columns] >= self.bounds[1])
        return np.asarray(top * 1.0 - (u <= self.lower + 1e-7))

    def trimmed(self, u: Floats, feasible: Callable[[Floats], Bools]) -> "Space":
        """This space, less any sliver along a bound where the model has no moments, as at ρ = 1.

        A search that is drawn to such a bound would otherwise stall against it. `u` are feasible points.
        """
        p = len(self.free)
        insets = np.array([0, 1e-6, 1e-5, 1e-4, 3e-4, 1e-3, 3e-3, 1e-2])
        ends = np.stack([self.lower + insets[:, None], self.upper - insets[:, None]])  # [side, inset, p]
        moved = np.where(np.eye(p, dtype=bool)[:, None, :], ends[:, :, None, None, :], u)
        share = feasible(moved.reshape(-1, p)).reshape(moved.shape[:-1]).mean(axis=-1)
        enough = share >= share[:, -1:]
        trimmed = copy(self)
        trimmed.lower, trimmed.upper = np.take_along_axis(ends, enough.argmax(axis=1)[:, None], axis=1)[:, 0]
        return trimmed

    def _coordinates(self, values: Floats, scales: Floats) -> Floats:
        return np.asarray(np.arcsinh((values - self._anchor) * scales / self._unit) / self._width)


def _layout(parameter: FreeParameter, initial: float) -> tuple[float, float, float, float]:
    """The anchor, the unit, and the two ends of the starting range."""
    lower, upper = parameter.lower, parameter.upper
    if parameter.typical:
        first, last = parameter.typical
        return lower, first - lower, first, last
    anchor = min(max(0.0, lower), upper)
    size = abs(initial - anchor)
    if upper - lower > 100 * size > 0 and max(-lower, upper) > 1:
        # Bounds far wider than the initial value say little: start within a factor of 30 of it.
        return anchor, size / 10, max(lower, anchor - 30 * size), min(upper, anchor + 30 * size)
    return lower, upper - lower, lower, upper
