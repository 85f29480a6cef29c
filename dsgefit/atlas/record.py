"""The fields of an atlas."""

from collections.abc import Mapping
from typing import Any

from dsgefit.country.record import CalibrationRecord
from dsgefit.stored.record import FORMAT_VERSION
from dsgefit.stored.result import ResultRecord


class Entry(CalibrationRecord, frozen=True, kw_only=True):
    """One country, with all that `calibrate` saves, so that it opens as a result of its own."""

    format_version: int = FORMAT_VERSION
    kind: str = "estimate"


class AtlasRecord(ResultRecord, frozen=True, kw_only=True):
    countries: Mapping[str, Entry]  # by code
    skipped: Mapping[str, str]  # why each of the others has no result
    settings: Mapping[str, Any]

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.countries:
            raise ValueError("It has no country")
