"""Run a job: search, inference, and the fields of its result."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from data_pipeline.errors import DsgefitError
from dsgefit.record.assessment import fit_sentences
from dsgefit.record.cautions import differenced, fit_warnings, inference_warnings
from dsgefit.record.data import data_digest, data_fields
from dsgefit.record.fit import (
    inference_fields,
    moment_fields,
    parameter_fields,
    response_fields,
    search_fields,
)
from dsgefit.stored import provenance
from dsgefit.workflows.jobs.job import Job
from estimation.inference.uncertainty import Uncertainty, assess
from estimation.parallel import Workers
from estimation.search.multistart import Fit, InfeasibleError, fit
from estimation.solver.compiled import CompiledModel


def run_job(job: Job, command: str, workers: Workers) -> tuple[Fit, dict[str, Any]]:
    """`command` is the subcommand that runs jobs of this kind."""
    found, uncertainty, content = fit_job(job, command, workers)
    content |= {
        "conventions": _conventions(found, workers),
        "search": search_fields(found),
        **response_fields(job, found, uncertainty),
    }
    content["assessment"] = fit_sentences(content)
    return found, content


def fit_job(job: Job, command: str, workers: Workers) -> tuple[Fit, Uncertainty, dict[str, Any]]:
    """The fields that every result of a fit has."""
    try:
        found = fit(job.study, workers)
    except InfeasibleError as error:
        raise InfeasibleError(f"{error} {job.if_infeasible}".strip()) from None
    uncertainty = assess(found, job.inference, workers)
    content = {
        "model": job.study.model.name,
        "labels": _labels(job),
        **data_fields(job.origin, job.study.targets, job.fixed),
        **parameter_fields(found, uncertainty),
        "moments": moment_fields(job, found),
        "objective": found.objective,
        "warnings": [*fit_warnings(job, found), *inference_warnings(job, found, uncertainty)],
        **inference_fields(job, found, uncertainty),
        "settings": job.settings,
        "provenance": _provenance(job, command),
    }
    return found, uncertainty, content


def _labels(job: Job) -> dict[str, str]:
    model = job.study.model
    labels = model.labels if isinstance(model, CompiledModel) else {}
    return {name: label.long_name for name, label in labels.items() if label.long_name}


def _provenance(job: Job, command: str) -> dict[str, Any]:
    return provenance(
        [] if job.arguments is None else [command, *job.arguments],
        seed=job.study.estimator.seed,
        data_hash=data_digest(job.study.targets),
        model_hash=job.study.model.digest,
    )


def _conventions(found: Fit, workers: Workers) -> dict[str, Any]:
    """The estimates with the model's moments filtered as the data are, and with population moments.

    Differenced data get no such comparison: population moments are those of the levels.
    """
    study, own = found.study, found.study.estimator.model_moments
    fits = {own: found}
    if isinstance(study.model, CompiledModel) and study.can_simulate and not differenced(study.targets):
        other = "population" if own == "filtered" else "filtered"
        estimator = replace(study.estimator, method="gmm", model_moments=other)
        with suppress(DsgefitError):  # only a comparison: Hamilton's filter has no analytic moments
            fits[other] = fit(replace(study, estimator=estimator), workers)
    return {
        name: {
            "objective": each.objective,
            "estimates": dict(zip(each.distance.space.names, each.theta, strict=True)),
        }
        for name, each in fits.items()
    }
