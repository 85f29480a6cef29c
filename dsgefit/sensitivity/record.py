"""The fields that a sensitivity result adds to those of its fit."""

from collections.abc import Mapping
from math import nan

from dsgefit.country.sensitivity import Impact
from dsgefit.fit.record import FitRecord, ScaleFree
from dsgefit.stored.record import Real, Reals, Record, same_length

Matrix = Mapping[str, Mapping[str, float]]
"""By row, then by column."""


class MovingProduct(ScaleFree, frozen=True):
    """A parameter times its steady-state scale, and how that product responds."""

    to_moments: Mapping[str, Real]
    to_fixed: Mapping[str, Real]


class FixedStep(Record, frozen=True):
    step: Real
    is_error: bool  # whether the step is one standard error


class NearZero(Record, frozen=True):
    """Those for which a percentage change means nothing."""

    parameters: tuple[str, ...]
    moments: tuple[str, ...]


class Curve(Record, frozen=True):
    """Every moment, as one parameter alone takes these values."""

    values: Reals
    moments: Mapping[str, Reals]

    def __post_init__(self) -> None:
        same_length("a curve", self.values, *self.moments.values())


class Direction(Record, frozen=True):
    value: Real
    loadings: Mapping[str, Real]


class Identification(Record, frozen=True):
    verdict: str  # "regular", "misfit" or "flat"
    flat: tuple[str, ...]
    jacobian: tuple[Direction, ...]  # strongest first
    curvature: tuple[Direction, ...]

    def __post_init__(self) -> None:
        same_length("the directions", self.jacobian, self.curvature)


class Contour(Record, frozen=True):
    parameters: tuple[str, str]
    x: Reals
    y: Reals
    rise: tuple[Reals, ...]  # a row for each y; missing where the model cannot be solved

    def __post_init__(self) -> None:
        same_length("the contour's rows", self.y, self.rise)
        same_length("the contour's columns", self.x, *self.rise)


class Reestimate(Record, frozen=True, kw_only=True):
    """The fit under one other choice. One that failed has the reason, and nothing more."""

    group: str
    label: str
    failure: str | None = None
    estimates: Mapping[str, Real] = {}
    scale_free: Mapping[str, Real] = {}
    derived: Mapping[str, Real] = {}
    at_bound: tuple[str, ...] = ()
    fixed: Mapping[str, Real] = {}
    objective: Real = nan
    comparable: bool = False  # whether its targets and weights are the main fit's
    largest_miss: Real = nan  # in standard errors
    flat: tuple[str, ...] = ()
    rivals: int = 0
    settled: bool = False  # the search converged, and more than one start found its minimum
    warnings: tuple[str, ...] = ()


class ResponsesRecord(FitRecord, frozen=True, kw_only=True):
    """A fit, and its derivatives."""

    scale_free: Mapping[str, MovingProduct]
    to_moments: Mapping[str, Mapping[str, Real]]  # by parameter, then by target
    to_fixed: Mapping[str, Mapping[str, Real]]
    at_edge: tuple[str, ...]  # the model cannot be solved just beyond these estimates
    on_constraint: tuple[str, ...] = ()  # these estimates slide along a constraint
    sizes: Mapping[str, Real]  # what a change of 100% means for each parameter
    target_steps: Mapping[str, Real]
    fixed_steps: Mapping[str, FixedStep]
    slopes: Mapping[str, Mapping[str, Real]]  # by moment, then by parameter
    elasticities: Mapping[str, Mapping[str, Real]]
    near_zero: NearZero
    curves: Mapping[str, Curve]

    @property
    def held(self) -> list[str]:
        """The estimates on a bound, where a small change leaves them."""
        bound = (name for name, row in self.parameters.items() if row.at_bound)
        return [name for name in bound if name not in self.on_constraint]


class SensitivityRecord(ResponsesRecord, frozen=True, kw_only=True):
    identification: Identification | None
    contour: Contour | None
    reestimates: tuple[Reestimate, ...]
    trade_balance_impact: Impact | None  # countries only
