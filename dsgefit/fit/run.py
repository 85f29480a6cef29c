"""Run a job: the search, the inference, and the record of both."""

import dataclasses
from contextlib import suppress

from msgspec.structs import replace

from data_pipeline.errors import DsgefitError
from data_pipeline.moments.primitives import Product
from dsgefit.fit import model_side
from dsgefit.fit.assessment import fit_sentences
from dsgefit.fit.cautions import differenced, fit_warnings, inference_warnings
from dsgefit.fit.data_side import data_record, other_targets
from dsgefit.fit.job import Job
from dsgefit.fit.record import Convention, EstimateRecord, FitRecord, Methods
from dsgefit.stored.record import fields_of
from estimation.inference.uncertainty import Uncertainty, assess
from estimation.model import Ability
from estimation.parallel import Workers
from estimation.search.multistart import Fit, InfeasibleError, fit


def run_job(job: Job, command: str, workers: Workers) -> tuple[Fit, EstimateRecord]:
    """A whole estimate. `command` is the subcommand that runs jobs of this kind."""
    found, uncertainty, fitted = fit_job(job, command, workers)
    record = EstimateRecord(
        **fields_of(fitted),
        conventions=_conventions(found, workers),
        search=model_side.search(job, found, other_targets(job.study.targets.sample, job.untargeted)),
        responses=model_side.responses(job, found, uncertainty),
        variance_shares=model_side.variance_shares(found.study, found.params),
        implied=model_side.implied(found),
        levels=model_side.levels(found) if job.settings["order"] > 1 else {},
        assessment=(),
    )
    return found, replace(record, assessment=fit_sentences(record))


def fit_job(job: Job, command: str, workers: Workers) -> tuple[Fit, Uncertainty, FitRecord]:
    """The estimates and their uncertainty alone."""
    study, model = job.study, job.study.model
    try:
        found = fit(study, workers)
    except InfeasibleError as error:
        raise InfeasibleError(f"{error} {job.if_infeasible}".strip()) from None
    uncertainty = assess(found, job.inference, workers, job.extra)
    found = uncertainty.fit  # a profile or a draw may have led to a lower objective

    others = other_targets(study.targets.sample, job.untargeted)
    words = [] if job.arguments is None else [command, *job.arguments]
    data = data_record(job.origin, study.targets, others, job.fixed, job.settings, words)
    data = replace(
        data.warned([*fit_warnings(job, found), *inference_warnings(job, found, uncertainty)]),
        moments=model_side.fitted_moments(found, data.moments, others),
        provenance=replace(data.provenance, seed=study.estimator.seed, model_hash=model.digest),
    )
    record = FitRecord(
        **fields_of(data),
        model=model.name,
        labels={name: label.long_name for name, label in model.labels.items() if label.long_name},
        parameters=model_side.parameters(found, uncertainty),
        scale_free=model_side.scale_free(found, uncertainty),
        derived=model_side.derived(uncertainty),
        objective=found.objective,
        inference=Methods(job.inference.level, uncertainty.error_method, uncertainty.interval_method),
        specification_test=model_side.specification_test(uncertainty),
        bootstrap=model_side.bootstrap(job, uncertainty),
        profiles=model_side.profiles(found, uncertainty),
    )
    return found, uncertainty, record


def _conventions(found: Fit, workers: Workers) -> dict[str, Convention]:
    """The estimates with the model's moments filtered as the data are, and with population moments.

    Differenced data get no such comparison: population moments are those of the levels. Nor do means
    and uncentred products, which are the same under both.
    """
    study, own = found.study, found.study.estimator.model_moments
    if study.estimator.evaluate:
        return {}
    fits = {own: found}
    can_differ = not all(
        isinstance(p, Product) and not p.centred for p in study.targets.statistics.primitives
    )
    if (
        can_differ
        and study.model.can(Ability.MOMENTS)
        and study.can_simulate
        and not differenced(study.targets)
    ):
        other = "population" if own == "filtered" else "filtered"
        estimator = dataclasses.replace(study.estimator, method="gmm", model_moments=other)
        with suppress(DsgefitError):  # only a comparison: Hamilton's filter has no analytic moments
            fits[other] = fit(dataclasses.replace(study, estimator=estimator), workers)
    return {
        name: Convention(each.objective, dict(zip(each.distance.space.names, each.theta, strict=True)))
        for name, each in fits.items()
    }
