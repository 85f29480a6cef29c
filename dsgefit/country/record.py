"""The fields that a country's results add to those of any fit."""

from collections.abc import Mapping

from dsgefit.fit.record import DataRecord, EstimateRecord
from dsgefit.stored.record import FORMAT_VERSION, Real, Reals, Record, same_length


class Ratio(Record, frozen=True, omit_defaults=True):
    """A ratio to output: the data's mean and, after a fit, the model's steady state."""

    data: Real
    model: Real = float("nan")


class OtherAlpha(Record, frozen=True):
    """The fit with α from the investment share."""

    alpha: Real
    objective: Real


class MomentsRecord(DataRecord, frozen=True, kw_only=True):
    covariance: tuple[Reals, ...]  # of the targets
    first_moments: Mapping[str, Ratio]

    def __post_init__(self) -> None:
        super().__post_init__()
        same_length("the targets and their covariance", self.targets, self.covariance, *self.covariance)


class CalibrationRecord(EstimateRecord, frozen=True, kw_only=True):
    other_alpha: OtherAlpha | None
    first_moments: Mapping[str, Ratio]
    consumption: tuple[str, ...]


class Entry(CalibrationRecord, frozen=True, kw_only=True):
    """A calibration inside a larger result, with all that it needs to open as a result of its own."""

    format_version: int = FORMAT_VERSION
    kind: str = "estimate"
