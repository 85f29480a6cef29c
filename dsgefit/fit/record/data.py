"""The data's side of a result: the sample, its moments, and the parameters that are set beforehand."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from data_pipeline.moments.statistics import Description, Statistics
from dsgefit.stored.record import Real, Reals, Record, same_length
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

    @classmethod
    def named(cls, name: str) -> "Statistic":
        """For results of the first release, which saved only the name."""
        return cls.of(Statistics([name]).descriptions[0])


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
        if not self.statistic.kind:
            self.fill("statistic", Statistic.named(self.name))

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
    """All that is known before any search."""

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
