"""Statistics such as `std(c)/std(y)`, each defined once as a function of primitive moments."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from data_pipeline.arrays import Floats
from data_pipeline.moments.formulas import Formula, Operation, leaves, parse
from data_pipeline.moments.primitives import Covariance, Custom, Primitive, Response, Shape, Var, VarResponse
from data_pipeline.moments.quantity import LONGEST_LAG

__all__ = ["LONGEST_LAG", "Covariance", "Description", "Response", "Statistic", "Statistics"]


@dataclass(frozen=True)
class Description:
    """What a statistic is, for tables and figures. It saves to JSON as it stands.

    `kind` is the function that makes the whole statistic ("std", "var", "cov", "corr", "autocorr", "irf",
    "var_irf", "mean", "product", "skew", "kurt", "function"), or "other" for arithmetic on several.
    `lag` is how far the second series lags the first, or a response's horizon. `signed` says whether it can
    be negative. Multiplying every series by c multiplies it by c^`degree`; None if no power does that.
    """

    kind: str
    series: tuple[str, ...]
    shock: str | None = None
    lag: int | None = None
    signed: bool = True
    degree: int | None = None


@dataclass(frozen=True)
class Statistic:
    """`name` is for display only. `span` is the number of model periods in each period that it counts."""

    name: str
    formula: Formula
    kind: str
    span: int = 1

    @property
    def series(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for leaf in leaves(self.formula) for name in leaf.series))

    @property
    def description(self) -> Description:
        first, series = leaves(self.formula)[0], self.series
        shock = None
        if isinstance(first, Response | VarResponse):
            shock = first.shock
            series = series if self.kind == "other" else (first.x,)
        has_lag = self.kind in ("cov", "corr", "autocorr", "product", "irf", "var_irf")
        lag = first.lag if has_lag else None
        return Description(self.kind, series, shock, lag, _is_signed(self.formula), self._degree())

    def _degree(self) -> int | None:
        """Found by doubling every series and seeing what becomes of the statistic."""
        alone = Statistics([self])
        powers = np.array([p.degree for p in alone.primitives], dtype=float)
        trial = np.linspace(1, 2, len(powers))
        before, after = alone.evaluate(np.array([trial, trial * 2**powers]))[:, 0]
        return next((power for power in range(9) if np.isclose(after, 2**power * before)), None)


class Statistics:
    """A list of statistics, and the primitive moments that they need.

    `var` is the VAR that `var_irf` refers to. With `centred`, a product such as `mean(c*y(-1))` is one of
    deviations from the means.
    """

    def __init__(
        self, items: Sequence[str | Custom | Statistic], var: Var | None = None, centred: bool = False
    ) -> None:
        self.items = tuple(_statistic(item, var, centred) for item in items)
        self.names = tuple(item.name for item in self.items)
        self.formulas = tuple(item.formula for item in self.items)
        # A primitive that is taken at two frequencies appears twice.
        needed = dict.fromkeys((leaf, item.span) for item in self.items for leaf in leaves(item.formula))
        self.primitives = tuple(primitive for primitive, _ in needed)
        self.spans = tuple(span for _, span in needed)
        position = {key: index for index, key in enumerate(needed)}
        self._programs = [_numbered(item.formula, item.span, position) for item in self.items]

    @property
    def variables(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for p in self.primitives for name in p.series))

    @property
    def shocks(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(p.shock for p in self.primitives if isinstance(p, Response)))

    @property
    def descriptions(self) -> tuple[Description, ...]:
        return tuple(item.description for item in self.items)

    def first_needing(self, primitive: Primitive) -> str:
        """The name of a statistic that is made of this primitive, for a message."""
        return next(item.name for item in self.items if primitive in leaves(item.formula))

    def select(self, rows: Sequence[int]) -> "Statistics":
        """Some of these statistics, in the order given."""
        return Statistics([self.items[row] for row in rows])

    def at(self, spans: Mapping[str, int]) -> "Statistics":
        """These statistics, each taken at the lowest frequency among its series."""
        return Statistics(
            [replace(item, span=max(spans.get(name, 1) for name in item.series)) for item in self.items]
        )

    def evaluate(self, primitives: NDArray[Any]) -> NDArray[Any]:
        """primitives[..., c] -> statistics[..., k]; NaN where one is undefined."""
        values = np.empty((*primitives.shape[:-1], len(self.formulas)), dtype=primitives.dtype)
        with np.errstate(all="ignore"):
            for index, program in enumerate(self._programs):
                values[..., index] = _value(program, primitives)
        return values

    def gradient(self, primitives: Floats) -> Floats:
        """primitives[..., c] -> derivatives[..., k, c], exact to rounding (a complex step)."""
        step = 1e-100
        nudged = primitives[..., None, :] + 1j * step * np.eye(len(self.primitives))
        return np.asarray(np.swapaxes(self.evaluate(nudged).imag, -1, -2) / step)


def _statistic(item: str | Custom | Statistic, var: Var | None, centred: bool) -> Statistic:
    if isinstance(item, Statistic):
        return item
    if isinstance(item, Custom):
        return Statistic(item.name, item, "function")
    return Statistic("".join(item.split()), *parse(item, var, centred))


def _numbered(formula: Formula, span: int, position: Mapping[tuple[Primitive, int], int]) -> Any:
    """The formula as nested (function, arguments) pairs, with each primitive replaced by its column."""
    if isinstance(formula, Operation):
        return formula.function, [_numbered(argument, span, position) for argument in formula.arguments]
    return formula if isinstance(formula, float) else position[formula, span]


def _value(program: Any, primitives: NDArray[Any]) -> Any:
    if isinstance(program, tuple):
        function, arguments = program
        return function(*[_value(argument, primitives) for argument in arguments])
    return program if isinstance(program, float) else primitives[..., program]


def _is_signed(formula: Formula) -> bool:
    match formula:
        case Operation(function, arguments):
            return function in (np.subtract, np.negative, np.log) or any(map(_is_signed, arguments))
        case Covariance(x, y, lag):
            return x != y or lag > 0
        case Shape(_, power):
            return power == 3
    return not isinstance(formula, float)
