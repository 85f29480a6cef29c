"""The options of `sensitivity`: those of `calibrate` for a country, and of `estimate` for a job."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from typing import Any

from dsgefit.country.options import CountryData
from dsgefit.jobfile.options import JobOptions
from dsgefit.options.spec import option


@dataclass(frozen=True)
class SensitivityOptions(CountryData, JobOptions):
    """All the options of `sensitivity`."""

    country: Any = option(
        None, "A country such as ARG, a job file, or in Python also a mapping with a job's keys.",
        "COUNTRY|JOB.toml", positional=True,
    )  # fmt: skip
    _: KW_ONLY
    evaluate: Any = option(None, "Refused, because the analysis is that of an estimate.", typed=None)
    horizon: Any = option(None, "Refused, because the report has no impulse responses.", typed=None)
