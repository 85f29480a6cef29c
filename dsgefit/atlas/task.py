"""One country of the atlas, packed so that a worker needs no data, model file or store."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from data_pipeline.errors import DsgefitError, SettingsError
from dsgefit.country.declared import Declared
from dsgefit.country.job import CountryJob, country_job
from dsgefit.country.result import Calibration
from dsgefit.country.run import calibrate_job
from dsgefit.fit.data_side import data_digest
from dsgefit.options.groups import Machine
from dsgefit.stored.provenance import versions
from dsgefit.workers.fingerprint import code_digest
from estimation.parallel import Workers
from estimation.search.multistart import fit

_REHEARSALS, _REHEARSAL_STARTS = 3, 4


@dataclass(frozen=True)
class Task:
    job: CountryJob

    @cached_property
    def key(self) -> str:
        """A hash of all that the result depends on: code, libraries, model, options and data."""
        inputs = [code_digest(), dict(versions()), _inputs(self.job)]
        text = json.dumps(inputs, default=lambda array: np.asarray(array).tolist())
        return hashlib.sha256(text.encode()).hexdigest()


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


def prepare(code: str, options: Mapping[str, Any], declared: Declared) -> Task:
    return Task(country_job({**options, "country": code}, declared)[0])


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


def attempt(task: Task) -> Calibration | str:
    """The country's result, or the reason why there is none."""
    try:
        return _calibrate(task)
    except Exception as error:
        return reason(error)


def reason(error: Exception) -> str:
    if isinstance(error, DsgefitError):
        return str(error)
    return f"The calibration failed unexpectedly ({type(error).__name__}: {error})."


def _calibrate(task: Task) -> Calibration:
    return calibrate_job(task.job, Machine(jobs=1))
