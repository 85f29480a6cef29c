"""One country of the atlas, packed so that a worker needs no data, model file or store."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from functools import cache, cached_property
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from data_pipeline.errors import DsgefitError, SettingsError
from dsgefit.fingerprint import code_digest
from dsgefit.record.assessment import cause_sentences, consumption_sentences, is_exact
from dsgefit.record.data import data_digest
from dsgefit.results.estimate import Result
from dsgefit.stored import provenance
from dsgefit.workflows.calibrate import _first_moments
from dsgefit.workflows.country_job import CountryJob, country_job
from dsgefit.workflows.estimation import run_job
from estimation.parallel import Workers
from estimation.search.multistart import fit

_REHEARSALS, _REHEARSAL_STARTS = 3, 4


@dataclass(frozen=True)
class Task:
    job: CountryJob
    other: CountryJob | None  # with α from the investment share, which is tried if the fit is not exact

    @cached_property
    def key(self) -> str:
        """A hash of all that the result depends on: code, libraries, model, options and data."""
        inputs = [code_digest(), _versions(), *(_inputs(job) for job in (self.job, self.other) if job)]
        text = json.dumps(inputs, default=lambda array: np.asarray(array).tolist())
        return hashlib.sha256(text.encode()).hexdigest()


@cache
def _versions() -> Any:
    return provenance()["versions"]


def _inputs(job: CountryJob) -> list[Any]:
    study = job.study
    return [
        study.model.digest,
        data_digest(study.targets),
        job.settings,
        job.arguments,
        asdict(job.origin),
        asdict(study.estimator),
        job.shares,
        study.params,
        study.targets.values,
    ]


def prepare(code: str, options: Mapping[str, Any]) -> Task:
    job, other = country_job({**options, "country": code})[0], None
    if job.settings["alpha"] != "investment-share" and job.study.estimator.method == "gmm":
        with suppress(DsgefitError):
            other = country_job({**job.options, "alpha": "investment-share"})[0]
    return Task(job, other)


def rehearse(tasks: Sequence[Task], proven: bool) -> None:
    """A tiny search, which compiles the kernels once for all the workers.

    It also finds the bad options that only a search does, unless earlier results have `proven` them.
    """
    errors = []
    for task in tasks[:_REHEARSALS]:
        study = task.job.study
        try:
            with threadpool_limits(1):
                fit(replace(study, estimator=replace(study.estimator, starts=_REHEARSAL_STARTS)), Workers())
            return
        except Exception as error:
            errors.append(error)
    if errors and not proven and all(isinstance(error, SettingsError) for error in errors):
        raise errors[0]


def attempt(task: Task) -> dict[str, Any] | str:
    """The country's result, or the reason why there is none."""
    try:
        return _calibrate(task).to_dict()
    except Exception as error:
        return reason(error)


def reason(error: Exception) -> str:
    if isinstance(error, DsgefitError):
        return str(error)
    return f"The calibration failed unexpectedly ({type(error).__name__}: {error})."


def _calibrate(task: Task) -> Result:
    """As `calibrate_job`, but without reading anything."""
    found, content = run_job(task.job, "calibrate", Workers())
    content["other_alpha"] = None
    if task.other and not is_exact([row for row in content["moments"] if row["targeted"]]):
        with suppress(DsgefitError):
            objective = fit(task.other.study, Workers()).objective
            tried = (
                {"alpha": f.value, "objective": objective} for f in task.other.fixed if f.name == "alpha"
            )
            content["other_alpha"] = next(tried, None)
    content["first_moments"] = _first_moments(task.job, found)
    content["assessment"][1:1] = cause_sentences(content)
    content["consumption"] = list(consumption_sentences(content))
    return Result(content)
