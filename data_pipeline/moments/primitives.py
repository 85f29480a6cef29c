"""The few kinds of moment that every statistic is made of.

Each names the `series` that it reads and the furthest `lag` that it looks. Multiplying every series by c
multiplies it by c^`degree`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

from data_pipeline.moments.quantity import Term


@dataclass(frozen=True)
class Covariance:
    """Cov(x[t], y[t - lag]) after the filter, with lag >= 0."""

    x: str
    y: str
    lag: int
    degree: ClassVar[int] = 2

    @property
    def series(self) -> tuple[str, ...]:
        return self.x, self.y


@dataclass(frozen=True)
class Product:
    """The mean of a product of series and their lags, before any filter but a difference.

    With one factor it is a plain mean. If `centred`, each series has its own mean taken off first.
    """

    factors: tuple[Term, ...]
    centred: bool = False

    @property
    def series(self) -> tuple[str, ...]:
        return tuple(factor.name for factor in self.factors)

    @property
    def lag(self) -> int:
        return max(factor.lag for factor in self.factors)

    @property
    def degree(self) -> int:
        return len(self.factors)


@dataclass(frozen=True)
class Shape:
    """E z^power, where z is the filtered x over its standard deviation: skewness (3) or kurtosis (4)."""

    x: str
    power: int
    lag: ClassVar[int] = 0
    degree: ClassVar[int] = 0

    @property
    def series(self) -> tuple[str, ...]:
        return (self.x,)


@dataclass(frozen=True)
class Response:
    """The response of x to one standard deviation of a shock, `lag` periods after impact."""

    x: str
    shock: str
    lag: int
    degree: ClassVar[int] = 1

    @property
    def series(self) -> tuple[str, ...]:
        return (self.x,)


@dataclass(frozen=True)
class Var:
    """A vector autoregression with a constant, whose shocks are ordered as its `series` are."""

    series: tuple[str, ...]
    lags: int


@dataclass(frozen=True)
class VarResponse:
    """The response of x in a VAR to one standard deviation of the shock to the series `shock`."""

    x: str
    shock: str
    lag: int
    var: Var
    degree: ClassVar[int] = 1

    @property
    def series(self) -> tuple[str, ...]:
        return self.var.series


@dataclass(frozen=True)
class Custom:
    """One of the `size` numbers that a Python function computes from a DataFrame of `series`."""

    name: str
    function: Callable[[Any], Any]
    series: tuple[str, ...]
    place: int = 0
    size: int = 1
    lag: ClassVar[int] = 0
    degree: ClassVar[None] = None


Primitive = Covariance | Product | Shape | Response | VarResponse | Custom
