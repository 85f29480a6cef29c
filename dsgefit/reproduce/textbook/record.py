"""The fields of the textbook's table, under the names that its JSON has."""

from collections.abc import Mapping

from dsgefit.fit.record import Statistic
from dsgefit.stored.record import Real, Record
from dsgefit.stored.result import ResultRecord


class PublishedMoment(Record, frozen=True):
    name: str
    data: Real
    published: Real  # of the model
    ours: Real
    matches: bool
    statistic: Statistic = Statistic()

    def __post_init__(self) -> None:
        if not self.statistic.kind:
            self.fill("statistic", Statistic.named(self.name))


class PublishedParameter(Record, frozen=True):
    published: Real
    estimate: Real
    expected: Real  # another solver's estimate
    matches: bool


class Target(Record, frozen=True):
    name: str
    data: Real
    model: Real  # after estimation


class Tolerances(Record, frozen=True):
    moments: float  # absolute
    parameters: float  # relative


class TextbookRecord(ResultRecord, frozen=True, kw_only=True):
    matches: bool
    mismatches: tuple[str, ...]
    fixed: Mapping[str, Real]
    moments: tuple[PublishedMoment, ...]
    parameters: Mapping[str, PublishedParameter]
    targets: tuple[Target, ...]
    tby: Real
    objective: Real
    tolerances: Tolerances
    citations: tuple[str, ...]
