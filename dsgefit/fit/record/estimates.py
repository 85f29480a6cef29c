"""The estimates and their uncertainty."""

from collections.abc import Mapping
from typing import Any

from dsgefit.fit.record.data import DataRecord, is_exact
from dsgefit.stored.record import Real, Reals, Record, as_builtins, checked, same_length


class Quantity(Record, frozen=True):
    """An estimate with its uncertainty."""

    estimate: Real
    se: Real
    interval: tuple[Real, Real]
    interval_at_bound: tuple[bool, bool]


class Parameter(Quantity, frozen=True):
    at_bound: bool
    bounds: tuple[Real, Real]
    sandwich_se: Real


class ScaleFree(Record, frozen=True):
    """A parameter `times` the steady-state value that frees it of units."""

    times: str
    estimate: Real
    se: Real


class Methods(Record, frozen=True):
    level: float
    se: str
    interval: str


class Contribution(Record, frozen=True):
    """One target's part in the specification test."""

    share: Real  # of the objective
    p_value: Real  # how often a true model misses some target as badly, for that target's noise


class SpecificationTest(Record, frozen=True):
    statistic: Real
    spare_moments: int
    p_value: Real
    method: str
    chi2_p_value: Real = float("nan")  # only under optimal weights
    drivers: tuple[str, ...] = ()  # the targets behind a rejection, worst first
    contributions: Mapping[str, Contribution] = {}


class Bootstrap(Record, frozen=True):
    method: str
    block_length: int | None
    draws: int
    failed: Mapping[str, int]  # by reason
    estimates: Mapping[str, Reals]
    fixed_se: Mapping[str, Real]

    def __post_init__(self) -> None:
        same_length("the bootstrap's estimates", *self.estimates.values())


class Profile(Record, frozen=True):
    values: Reals
    rise: Reals
    cutoff: Reals | None  # None where the intervals do not come from the profiles

    def __post_init__(self) -> None:
        same_length("a profile", self.values, self.rise, self.cutoff)


class EstimatorSettings(Record, frozen=True):
    """Those of a fit's settings that its page reads."""

    method: str
    model_moments: str
    weights: Any  # a rule's name, a matrix, or a list of those for several stages
    learning: Any = None
    frequency: str | None = None  # of the model's period
    order: int = 1
    evaluate: bool = False
    dependent: Mapping[str, str] = {}
    constraints: tuple[str, ...] = ()
    derived: Mapping[str, str] = {}


class FitRecord(DataRecord, frozen=True, kw_only=True):
    """The data's side, and the estimates."""

    model: str
    labels: Mapping[str, str]
    parameters: Mapping[str, Parameter]
    scale_free: Mapping[str, ScaleFree]
    derived: Mapping[str, Quantity] = {}
    objective: Real
    inference: Methods
    specification_test: SpecificationTest | None
    bootstrap: Bootstrap | None
    profiles: Mapping[str, Profile]

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.provenance.model_hash is None:
            raise ValueError("provenance.model_hash is missing")

    @property
    def estimator(self) -> EstimatorSettings:
        return checked(as_builtins(self.settings), EstimatorSettings)

    def is_exact(self, objective: float) -> bool:
        return is_exact(objective, self.targets)
