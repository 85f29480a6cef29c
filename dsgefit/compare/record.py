"""The fields of a comparison."""

from collections.abc import Mapping
from typing import Any

from dsgefit.fit.record import FitRecord, Methods, Moment, Parameter, Quantity, ScaleFree, Span, is_exact
from dsgefit.stored.record import Real
from dsgefit.stored.result import ResultRecord


class Run(ResultRecord, frozen=True, kw_only=True):
    """What is kept of each fit."""

    title: str
    model: str
    sample: Span
    fixed: Mapping[str, Real]
    parameters: Mapping[str, Parameter]
    scale_free: Mapping[str, ScaleFree]
    derived: Mapping[str, Quantity] = {}
    moments: tuple[Moment, ...]
    objective: Real
    inference: Methods
    citations: tuple[str, ...]
    settings: Mapping[str, Any]

    @classmethod
    def of(cls, fit: FitRecord) -> "Run":
        return cls(**{name: getattr(fit, name) for name in cls.__struct_fields__})

    @property
    def targets(self) -> list[Moment]:
        return [moment for moment in self.moments if moment.targeted]

    @property
    def exact(self) -> bool:
        return is_exact(self.objective, self.targets)


class ComparisonRecord(ResultRecord, frozen=True, kw_only=True):
    runs: Mapping[str, Run]  # by the heading of its column
    differences: Mapping[str, Mapping[str, Any]]  # by setting, then by run
