"""The options of `estimate`. Each overrides the job's key of that name, if it is given."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from dsgefit.options.groups import (
    FILTER_HELP,
    MODEL_HELP,
    Changes,
    Display,
    Fitting,
    Intervals,
    Machine,
    Series,
)
from dsgefit.options.spec import option


def _key(help: str) -> Any:
    """A key that the command line has no flag for. The job's reader checks it."""
    return option(None, help, typed=None)


@dataclass(frozen=True, kw_only=True)
class JobKeys:
    """The keys that only jobs have."""

    model: str | os.PathLike[str] | None = option(None, MODEL_HELP, "MODEL")
    filter: str | None = option(None, FILTER_HELP, "NAME")
    title: str | None = _key("The title of the report.")
    parameters: Mapping[str, Any] | Sequence[str] | None = _key(
        "The parameters to estimate, with their bounds."
    )
    fixed: Mapping[str, float] | None = _key("Values for parameters that are not estimated.")
    learning: Mapping[str, Any] | None = _key("How agents learn, in a New Keynesian model.")
    observables: Mapping[str, Any] | None = _key("How each series is made from the data and from the model.")
    untargeted: Sequence[str] | None = _key("Moments to report beside the targets.")
    country: str | None = _key("Whose rows to read, in a file of several countries.")
    frequency: str | None = _key("The frequency of the model's period.")
    projection_lags: int | None = _key("Lags in the local projections that measure responses.")
    covariance: Any = _key("The covariance matrix of typed-in targets.")
    correlations: Any = _key("Correlations among typed-in targets.")
    format_version: int | None = _key("The version of the job format.")


@dataclass(frozen=True, kw_only=True)
class JobOptions(Series, JobKeys, Changes, Fitting, Intervals, Display, Machine):
    """All that may be given beside a job."""


@dataclass(frozen=True, kw_only=True)
class EstimateOptions(JobOptions):
    """All the arguments of `estimate`."""

    job: str | os.PathLike[str] | Mapping[str, Any] | None = option(
        None, "A job file, or in Python also a mapping with the same keys.", "JOB", positional=True
    )
