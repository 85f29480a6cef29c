"""How much a fit owes to each parameter, target and choice."""

import dataclasses
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from msgspec.structs import replace

from data_pipeline.cautions import Caution
from data_pipeline.errors import SettingsError
from dsgefit.country.job import CountryJob, country_job
from dsgefit.country.sensitivity import trade_balance_impact
from dsgefit.fit.job import Job
from dsgefit.fit.run import fit_job
from dsgefit.jobfile.options import JobOptions
from dsgefit.options.groups import Machine
from dsgefit.options.spec import keywords_of, options_in
from dsgefit.sensitivity.derivatives import with_responses
from dsgefit.sensitivity.options import SensitivityOptions
from dsgefit.sensitivity.record import ResponsesRecord, SensitivityRecord
from dsgefit.sensitivity.reestimates import reestimates
from dsgefit.sensitivity.result import Sensitivity
from dsgefit.sensitivity.shape import Shape, objective_shape
from dsgefit.stored.record import fields_of
from dsgefit.workers.machine import working
from estimation.parallel import Workers
from estimation.search.multistart import Fit


@keywords_of(SensitivityOptions)
def sensitivity(options: dict[str, Any]) -> Sensitivity:
    """Analyse the fit for a country such as "ARG", for `data=`, or for a job such as "job.toml".

    A country takes the arguments of `calibrate`, and a job those of `estimate`.
    """
    return analyse(*sensitivity_job(options))


def sensitivity_job(options: Mapping[str, Any]) -> tuple[Job, Machine]:
    if "horizon" in options:
        raise SettingsError("horizon does not apply, because sensitivity shows no impulse responses.")
    subject = options.get("country")
    is_file = isinstance(subject, str | os.PathLike) and Path(subject).suffix.lower() in (".toml", ".mod")
    if not (is_file or isinstance(subject, Mapping)):
        return country_job(options)
    if misplaced := [name for name in options if name not in options_in(JobOptions)]:
        raise SettingsError(
            f"--{misplaced[0]} applies to a country, not to a job file. Change the job's observables, or "
            "fix a parameter with --set."
        )
    from dsgefit.jobfile.job import file_job

    return file_job(subject, {name: value for name, value in options.items() if name != "country"})


def analyse(job: Job, machine: Machine) -> Sensitivity:
    if job.study.estimator.evaluate:
        raise SettingsError("evaluate does not apply, because sensitivity analyses an estimate. Remove it.")
    with working(machine) as workers:
        found, responses, shape = _around_the_estimate(job, workers)
        if shape.better:  # the search missed it: start there too
            job = dataclasses.replace(job, study=dataclasses.replace(job.study, params=shape.better.params))
            found, responses, shape = _around_the_estimate(job, workers)
        record = SensitivityRecord(
            **fields_of(replace(responses, profiles=shape.profiles)),
            identification=shape.identification,
            contour=shape.contour,
            reestimates=reestimates(job, found, workers),
            trade_balance_impact=trade_balance_impact(found) if isinstance(job, CountryJob) else None,
        )
    return Sensitivity(record.warned(_warnings(record, found.noise)))


def _around_the_estimate(job: Job, workers: Workers) -> tuple[Fit, ResponsesRecord, Shape]:
    found, uncertainty, fitted = fit_job(job, "sensitivity", workers)
    responses = with_responses(job, found, uncertainty, fitted)
    return found, responses, objective_shape(found, uncertainty, responses, workers)


def _warnings(record: SensitivityRecord, noise: float) -> Iterator[Caution]:
    """`noise` is the size of a change in the objective that sampling alone could cause."""
    lowest = np.nan_to_num(record.contour.rise).min() if record.contour else 0
    if lowest < -0.01 * noise:
        yield Caution(
            "contour-lower",
            f"The contour found an objective lower by {-lowest:.3g} than the search did, so the estimates "
            "are not the best. Raise --starts.",
        )
    if failed := [run.label for run in record.reestimates if run.failure]:
        yield Caution(
            "reestimates-failed",
            f"Some re-estimates could not be made: {'; '.join(failed)}. The report gives the reasons.",
        )
