"""Calibrate the small open economy to one country."""

import dataclasses
from typing import Any

import numpy as np
from msgspec.structs import replace

from data_pipeline.arithmetic import Arithmetic
from data_pipeline.errors import DsgefitError
from dsgefit.country.job import CountryJob, alpha_from_investment, country_job
from dsgefit.country.options import CalibrateOptions
from dsgefit.country.record import CalibrationRecord, OtherAlpha, Ratio
from dsgefit.country.result import Calibration
from dsgefit.country.verdicts import cause_sentences, consumption_sentences, trend_sentences
from dsgefit.fit.run import run_job
from dsgefit.options.groups import Machine
from dsgefit.options.spec import keywords_of
from dsgefit.stored.record import fields_of
from dsgefit.workers.machine import working
from estimation.parallel import Workers
from estimation.search.multistart import Fit, fit


@keywords_of(CalibrateOptions)
def calibrate(options: dict[str, Any]) -> Calibration:
    """Fit the small open economy to a country such as "ARG", or to your own `data`."""
    return calibrate_job(*country_job(options))


def calibrate_job(job: CountryJob, machine: Machine) -> Calibration:
    with working(machine) as workers:
        return Calibration(calibrated(job, workers)[1])


def calibrated(job: CountryJob, workers: Workers) -> tuple[Fit, CalibrationRecord]:
    found, estimate = run_job(job, "calibrate", workers)
    other = None if estimate.is_exact(estimate.objective) else _with_investment_share(job, workers)
    record = CalibrationRecord(
        **fields_of(estimate), other_alpha=other, first_moments=_first_moments(job, found), consumption=()
    )
    verdict, *reasons = record.assessment
    assessment = (verdict, *cause_sentences(record), *reasons, *trend_sentences(record))
    return found, replace(record, assessment=assessment, consumption=tuple(consumption_sentences(record)))


def _with_investment_share(job: CountryJob, workers: Workers) -> OtherAlpha | None:
    """The option is recommended only after it has been tried."""
    study, fixed = job.study, {item.parameter: item.value for item in job.fixed}
    if study.estimator.method != "gmm" or study.estimator.evaluate or "alpha" not in fixed:
        return None
    alpha = alpha_from_investment(job.declared, fixed, job.shares["i/y"])
    if alpha is None or not 0 < alpha < 1 or np.isclose(alpha, fixed["alpha"]):
        return None
    params = np.where(np.array(study.model.parameters) == "alpha", alpha, study.params)
    try:
        return OtherAlpha(alpha, fit(dataclasses.replace(study, params=params), workers).objective)
    except DsgefitError:
        return None


def _first_moments(job: CountryJob, found: Fit) -> dict[str, Ratio]:
    """Ratios to output: the data's means beside the model's steady state."""
    model, ratios = job.study.model, {}
    for name, text in job.declared.country.ratios.items():
        formula, value = Arithmetic(text, f"the ratio {name}"), np.nan
        if set(formula.names) <= set(model.steady_names):
            steady = model.steady_values(formula.names, found.params[None])[0]
            value = formula.evaluate(dict(zip(formula.names, steady, strict=True)))
        ratios[name] = Ratio(job.shares.get(name, np.nan), value)
    return ratios | {name: Ratio(share) for name, share in job.shares.items() if name not in ratios}
