"""The options of `estimate`. Each overrides the job's key of that name, if it is given."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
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

    model: str | os.PathLike[str] | Callable[..., Any] | None = option(
        None, f"{MODEL_HELP} In Python, also a function simulate(params, rng, periods).", "MODEL"
    )
    filter: str | None = option(None, FILTER_HELP, "NAME")
    title: str | None = _key("The title of the report.")
    parameters: Mapping[str, Any] | Sequence[str] | None = _key(
        "The parameters to estimate, with their bounds."
    )
    fixed: Mapping[str, float] | None = _key("Values for parameters that are not estimated.")
    learning: Mapping[str, Any] | None = _key("How agents learn, in a New Keynesian model.")
    observables: Mapping[str, Any] | None = _key("How each series is made from the data and from the model.")
    untargeted: Sequence[Any] | None = _key("Moments to report beside the targets.")
    country: str | None = _key("Whose rows to read, in a file of several countries.")
    frequency: str | None = _key("The frequency of the model's period.")
    projection_lags: int | None = _key("Lags in the local projections that measure responses.")
    var: Mapping[str, Any] | None = _key("The series and the lags of the VAR that var_irf refers to.")
    prefilter: bool | None = _key("Whether products such as mean(c*y) are of deviations from the means.")
    first_obs: int | None = _key("The first row of the data to use, counted from 1.")
    nobs: int | None = _key("How many rows of the data to use.")
    sheet: str | int | None = _key("The sheet of a workbook, by name or by number from 1.")
    cells: str | None = _key("The cells of that sheet, such as B2:D200.")
    method_of_moments: bool | None = _key(
        "Whether to take what the job does not say from the method_of_moments command of the model's file."
    )
    ignore_priors: bool | None = option(
        None, "Run a method_of_moments file without the penalty that Dynare makes of its priors.", typed=bool
    )
    periods: int | None = _key("The length of the sample that typed-in targets came from, for smm.")
    covariance: Any = _key("The covariance matrix of typed-in targets.")
    correlations: Any = _key("Correlations among typed-in targets.")
    format_version: int | None = _key("The version of the job format.")


@dataclass(frozen=True, kw_only=True)
class JobOptions(Series, JobKeys, Changes, Fitting, Intervals, Display, Machine):
    """All that may be given beside a job."""


@dataclass(frozen=True)
class EstimateOptions(JobOptions):
    """All the arguments of `estimate`."""

    job: str | os.PathLike[str] | Mapping[str, Any] | None = option(
        None,
        "A job file, a .mod file with a method_of_moments command, or in Python a mapping of a job's keys.",
        "JOB",
        positional=True,
    )
