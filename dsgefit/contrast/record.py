"""The fields of a contrast."""

from collections.abc import Mapping
from typing import Any

from dsgefit.country.record import Entry
from dsgefit.stored.record import Real, Record
from dsgefit.stored.result import ResultRecord


class Pair(Record, frozen=True):
    """The test of whether one of two models fits better by more than sampling noise."""

    models: tuple[str, str]
    gap: Real  # the first one's objective less the second's
    nested: bool
    p_value: Real
    better: str | None  # None unless the gap is significant at 5%
    method: str
    failed: int  # samples that are left out, because a model could not be fitted to them


class ContrastRecord(ResultRecord, frozen=True, kw_only=True):
    title: str
    code: str
    fits: Mapping[str, Entry]  # by model
    pairs: tuple[Pair, ...]
    assessment: tuple[str, ...]
    settings: Mapping[str, Any]

    def __post_init__(self) -> None:
        super().__post_init__()
        if len({tuple(row.name for row in fit.targets) for fit in self.fits.values()}) != 1:
            raise ValueError("The fits do not have the same targets")
