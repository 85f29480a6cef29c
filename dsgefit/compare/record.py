"""The fields of a comparison."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from dsgefit.fit.record import Methods, Moment, Parameter, Quantity, ScaleFree, Span
from dsgefit.stored.record import Real
from dsgefit.stored.result import ResultRecord
from estimation.search.exact import exact_threshold


class Run(ResultRecord, frozen=True, kw_only=True):
    """What is kept of each fit. `dsgefit.fit.record.FitRecord` has the same fields."""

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

    @property
    def targets(self) -> list[Moment]:
        return [moment for moment in self.moments if moment.targeted]

    @property
    def exact(self) -> bool:
        columns = np.array([(row.data, row.data_se, row.weight) for row in self.targets]).T
        return bool(self.objective <= exact_threshold(*columns))


class ComparisonRecord(ResultRecord, frozen=True, kw_only=True):
    runs: Mapping[str, Run]  # by the heading of its column
    differences: Mapping[str, Mapping[str, Any]]  # by setting, then by run
