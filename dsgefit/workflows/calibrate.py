"""Calibrate the small open economy to one country."""

from dataclasses import replace
from typing import Any

import numpy as np

from data_pipeline.errors import DsgefitError
from data_pipeline.first_moments import FirstMomentRule
from dsgefit.record.assessment import cause_sentences, consumption_sentences, is_exact
from dsgefit.results.estimate import Result
from dsgefit.settings import Machine
from dsgefit.workflows.jobs.country_job import CountryJob, country_job
from dsgefit.workflows.jobs.run import run_job
from dsgefit.workflows.workers.machine import working
from estimation.parallel import Workers
from estimation.search.multistart import Fit, fit
from estimation.solver.compiled import CompiledModel


def calibrate(country: str | None = None, **options: Any) -> Result:
    """Fit the small open economy to a country such as "ARG", or to `data=` (files or DataFrames).

    The options are those of `dsgefit calibrate`, such as `start=1970`, `filter="hp"`,
    `alpha="investment-share"`, `bootstrap=199` or `seed=1`. Those that the command repeats take a list
    (`targets`, `free`, `data`) or a mapping (`set`, `columns`, `defines`). `weights` may be a matrix.
    """
    return calibrate_job(*country_job({"country": country, **options}))


def calibrate_job(job: CountryJob, machine: Machine) -> Result:
    with working(machine) as workers:
        found, content = run_job(job, "calibrate", workers)
        exact = is_exact([row for row in content["moments"] if row["targeted"]])
        content["other_alpha"] = None if exact else _with_investment_share(job, workers)
    content["implied"] = _implied(found)
    content["first_moments"] = _first_moments(job, found)
    content["assessment"][1:1] = cause_sentences(content)
    content["consumption"] = list(consumption_sentences(content))
    return Result(content)


def _with_investment_share(job: CountryJob, workers: Workers) -> dict[str, float] | None:
    """The option is recommended only after it has been tried."""
    study, fixed = job.study, {item.name: item.value for item in job.fixed}
    if study.estimator.method != "gmm" or not {"alpha", "rstar", "delta"} <= fixed.keys():
        return None
    rule = FirstMomentRule("investment-share", fixed["rstar"], 0.0, fixed["delta"])
    alpha = float(rule({"investment-share": np.asarray(job.shares["i/y"])})["alpha"])
    if not 0 < alpha < 1 or np.isclose(alpha, fixed["alpha"]):
        return None
    params = np.where(np.array(study.model.parameters) == "alpha", alpha, study.params)
    try:
        return {"alpha": alpha, "objective": fit(replace(study, params=params), workers).objective}
    except DsgefitError:
        return None


def _implied(found: Fit) -> dict[str, float]:
    """The parameters that the steady state sets, such as dbar. They move with the estimates."""
    model = found.study.model
    assert isinstance(model, CompiledModel)
    names = sorted(model.derived)
    return dict(zip(names, model.steady_values(names, found.params[None])[0], strict=True))


def _first_moments(job: CountryJob, found: Fit) -> dict[str, dict[str, float]]:
    """Ratios to output: the data's means beside the model's steady state."""
    model = job.study.model
    assert isinstance(model, CompiledModel)
    names = [name for name in ("y", "c", "i", "tby", "d", "alpha") if name in model.steady_names]
    steady = dict(zip(names, model.steady_values(names, found.params[None])[0], strict=True))
    y, c, i, tby, d, alpha = (steady.get(name, np.nan) for name in ("y", "c", "i", "tby", "d", "alpha"))
    ratios = {
        "i/y": np.exp(i - y),
        "c/y": np.exp(c - y),
        "tb/y": tby,
        "d/y": d / np.exp(y),
        "labour share": 1 - alpha,
    }
    return {name: {"data": job.shares.get(name, np.nan), "model": value} for name, value in ratios.items()}
