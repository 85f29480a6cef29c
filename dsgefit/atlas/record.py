"""The fields of an atlas."""

from collections.abc import Mapping
from typing import Any

from dsgefit.country.record import Entry
from dsgefit.stored.result import ResultRecord


class AtlasRecord(ResultRecord, frozen=True, kw_only=True):
    countries: Mapping[str, Entry]  # by code
    skipped: Mapping[str, str]  # why each of the others has no result
    settings: Mapping[str, Any]

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.countries:
            raise ValueError("It has no country")
