"""The fields of what `data list` and `data update` print."""

from collections.abc import Mapping

from dsgefit.stored.record import Record


class Findings(Record, frozen=True, kw_only=True):
    format_version: int
    warnings: tuple[str, ...]
    warning_codes: tuple[str, ...]


class StoredTable(Record, frozen=True, kw_only=True):
    vintage: str
    start: str
    end: str
    origin: str  # the files or the address that it came from
    sha256: str
    changed: bool


class UpdateRecord(Findings, frozen=True, kw_only=True):
    store: str
    version: int
    tables: Mapping[str, StoredTable]


class Usable(Record, frozen=True, kw_only=True):
    name: str
    start: int
    end: int
    years: int


class Unusable(Record, frozen=True, kw_only=True):
    name: str
    reason: str


class CoverageRecord(Findings, frozen=True, kw_only=True):
    source: str
    labour: str
    countries: Mapping[str, Usable]  # by code, as are the unusable ones
    unusable: Mapping[str, Unusable]
