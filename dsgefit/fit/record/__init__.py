"""The fields of a fit's result, under the names that its JSON has.

Each record extends the one before: `DataRecord`, `FitRecord`, `EstimateRecord`.
"""

from dsgefit.fit.record.data import (
    BAND_REACH,
    DataRecord,
    DatedSeries,
    FixedRule,
    Moment,
    OneSeries,
    Span,
    Statistic,
    is_exact,
)
from dsgefit.fit.record.estimates import (
    Bootstrap,
    Contribution,
    EstimatorSettings,
    FitRecord,
    Methods,
    Parameter,
    Profile,
    Quantity,
    ScaleFree,
    SpecificationTest,
)
from dsgefit.fit.record.evidence import Convention, EstimateRecord, Level, Minimum, Response, Search

__all__ = [
    "BAND_REACH",
    "Bootstrap",
    "Contribution",
    "Convention",
    "DataRecord",
    "DatedSeries",
    "EstimateRecord",
    "EstimatorSettings",
    "FitRecord",
    "FixedRule",
    "Level",
    "Methods",
    "Minimum",
    "Moment",
    "OneSeries",
    "Parameter",
    "Profile",
    "Quantity",
    "Response",
    "ScaleFree",
    "Search",
    "Span",
    "SpecificationTest",
    "Statistic",
    "is_exact",
]
