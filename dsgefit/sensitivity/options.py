"""The options of `sensitivity`: those of `calibrate` for a country, and of `estimate` for a job."""

from dataclasses import dataclass

from dsgefit.country.options import CountryData
from dsgefit.jobfile.options import JobOptions


@dataclass(frozen=True, kw_only=True)
class SensitivityOptions(CountryData, JobOptions):
    """All the options of `sensitivity`."""
