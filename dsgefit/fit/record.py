"""The fields of a fit's result, under the names that its JSON has."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from data_pipeline.moments.statistics import Description, Statistics
from dsgefit.stored.record import Real, Reals, Record, as_builtins, checked, same_length
from dsgefit.stored.result import ResultRecord
from estimation.search.exact import exact_threshold

BAND_REACH = 1.645  # standard errors either side of a moment of the data: its 90% sampling band


class Span(Record, frozen=True):
    """The sample. Typed-in targets have no dates."""

    start: int | str | None
    end: int | str | None
    observations: int | None
    source: str
    filter: str


class FixedRule(Record, frozen=True):
    rule: str  # where a fixed value comes from, in words
    from_data: bool


class OneSeries(Record, frozen=True):
    label: str
    unit: str  # of the cycle
    filter: str
    level: Reals
    cycle: Reals
    level_unit: str | None = None  # where it differs


class DatedSeries(Record, frozen=True):
    dates: tuple[int | str, ...]
    values: Mapping[str, OneSeries]

    def __post_init__(self) -> None:
        for series in self.values.values():
            same_length("a series and its dates", self.dates, series.level, series.cycle)


class Statistic(Record, frozen=True):
    """What a moment is. `data_pipeline.moments.statistics.Description` explains the fields."""

    kind: str = ""
    series: tuple[str, ...] = ()
    shock: str | None = None
    lag: int | None = None
    signed: bool = True
    degree: int | None = None

    @classmethod
    def of(cls, about: Description) -> "Statistic":
        return cls(about.kind, about.series, about.shock, about.lag, about.signed, about.degree)


class Moment(Record, frozen=True, kw_only=True, omit_defaults=True):
    """`model` and `weight`, which is W's diagonal entry, are absent where nothing was fitted."""

    name: str
    targeted: bool
    data: Real
    data_se: Real
    filter: str
    unit: str
    model: Real = float("nan")
    weight: Real = float("nan")
    statistic: Statistic = Statistic()

    def __post_init__(self) -> None:
        if not self.statistic.kind:  # the first release saved only the name
            self.fill("statistic", Statistic.of(Statistics([self.name]).descriptions[0]))

    @property
    def has_error(self) -> bool:
        """More than rounding, which is all that the correlation of two proportional series has."""
        return bool(self.data_se > 1e-10 * abs(self.data))

    @property
    def misfit(self) -> float:
        """The model's moment less the data's, in standard errors of the data's; NaN if there is none."""
        return (self.model - self.data) / self.data_se if self.has_error else math.nan


def is_exact(objective: float, targets: Iterable[Moment]) -> bool:
    """Whether an objective, under these targets and their weights, is what rounding leaves of zero."""
    columns = np.array([(row.data, row.data_se, row.weight) for row in targets]).T
    return bool(objective <= exact_threshold(*columns))


class DataRecord(ResultRecord, frozen=True, kw_only=True):
    """The data's side: the sample, its moments, and the parameters that are set before any search."""

    title: str
    code: str
    sample: Span
    fixed: Mapping[str, Real]
    fixed_rules: Mapping[str, FixedRule]
    series: DatedSeries | None
    moments: tuple[Moment, ...]
    notes: tuple[str, ...]
    citations: tuple[str, ...]
    settings: Mapping[str, Any]  # every option, by name

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.provenance.data_hash is None:
            raise ValueError("provenance.data_hash is missing")

    @property
    def targets(self) -> list[Moment]:
        return [moment for moment in self.moments if moment.targeted]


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
    """Estimates and their uncertainty."""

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


class Convention(Record, frozen=True):
    """The fit with filtered moments, or with population moments."""

    objective: Real
    estimates: Mapping[str, Real]


class Minimum(Record, frozen=True):
    """A local minimum. One that rivals the best also has what the verdicts rest on."""

    objective: Real
    starts: int
    rival: bool
    parameters: Mapping[str, Real]
    at_bound: tuple[str, ...] = ()
    scale_free: Mapping[str, Real] = {}
    moments: Mapping[str, Real] = {}
    variance_shares: Mapping[str, Mapping[str, Real]] = {}
    derived: Mapping[str, Real] = {}


class Search(Record, frozen=True):
    starts: int
    infeasible: Mapping[str, int]  # by reason
    minima: tuple[Minimum, ...]  # best first
    objectives: Reals  # where each feasible start ended

    @property
    def rivals(self) -> list[Minimum]:
        """The most widely reached first: the next lowest is often a near copy of the best."""
        return sorted((minimum for minimum in self.minima if minimum.rival), key=lambda each: -each.starts)


class Response(Record, frozen=True):
    unit: str
    estimate: Reals
    low: Reals | None
    high: Reals | None

    def __post_init__(self) -> None:
        same_length("a response", self.estimate, self.low, self.high)


class Level(Record, frozen=True):
    """Where a series rests without risk, and where it is on average."""

    steady_state: Real
    mean: Real


class EstimateRecord(FitRecord, frozen=True, kw_only=True):
    """A fit, with the evidence on its search and what its model does."""

    conventions: Mapping[str, Convention]
    search: Search
    responses: Mapping[str, Mapping[str, Response]]  # by shock, then by series
    variance_shares: Mapping[str, Mapping[str, Real]]  # by series, then by shock
    assessment: tuple[str, ...]
    implied: Mapping[str, Real] = {}  # parameters that the steady state sets
    levels: Mapping[str, Level] = {}  # above first order only
