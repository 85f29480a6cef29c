"""The model's side of a result: estimates, moments, minima and responses."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from data_pipeline.arrays import Floats
from data_pipeline.moments.resampling import block_length
from data_pipeline.moments.statistics import Statistics
from data_pipeline.moments.targets import Targets
from dsgefit.record.data import moment_rows, other_targets
from dsgefit.workflows.jobs.job import Job
from estimation.inference.uncertainty import Uncertainty
from estimation.moments.analytic import AnalyticMoments
from estimation.moments.observed import ObservedSystem, links_for
from estimation.parallel import split
from estimation.search.multistart import Fit
from estimation.solver.compiled import CompiledModel
from estimation.study import Study


def parameter_fields(fit: Fit, uncertainty: Uncertainty) -> dict[str, Any]:
    space, draws = fit.distance.space, uncertainty.draws
    parameters = {
        name: {
            "estimate": fit.theta[j],
            "se": uncertainty.errors[j],
            "interval": uncertainty.ends[j],
            "at_bound": bool(fit.sides[j]),
            "interval_at_bound": uncertainty.open[j],
            "bounds": space.bounds[:, j],
            "sandwich_se": uncertainty.sandwich[j],
        }
        for j, name in enumerate(space.names)
    }
    # The estimate, then the bootstrap's.
    rows = np.vstack([fit.params, *([draws.params] if draws else [])])
    products = rows[:, space.columns] * space.scales(rows)
    scale_free = {
        parameter.name: {"times": parameter.scale, "estimate": products[0, j], "se": _spread(products[1:, j])}
        for j, parameter in enumerate(space.free)
        if parameter.scale
    }
    return {"parameters": parameters, "scale_free": scale_free}


def moment_fields(job: Job, fit: Fit) -> list[dict[str, Any]]:
    root, study = fit.weighting.root, job.study
    rows = moment_rows(study.targets, job.origin, targeted=True)
    for row, value, weight in zip(rows, fit.best.moments[0], (root.T @ root).diagonal(), strict=True):
        row |= {"model": value, "weight": weight}
    others = other_targets(study.targets.sample, job.untargeted)
    for target, value in zip(others, model_values(study, others, fit.params[None])[0], strict=True):
        rows.append(moment_rows(target, job.origin, targeted=False)[0] | {"model": value, "weight": 0.0})
    return rows


def model_values(study: Study, others: Sequence[Targets], params: Floats) -> Floats:
    """[B, len(others)]. Taken one at a time, so that a moment that the model lacks spoils no other."""
    columns = [study.moments(target.statistics)(params)[0] for target in others]
    return np.hstack([np.empty((len(params), 0)), *columns])


def inference_fields(job: Job, fit: Fit, uncertainty: Uncertainty) -> dict[str, Any]:
    space, draws, sample = fit.distance.space, uncertainty.draws, job.study.targets.sample
    resampled = None
    if draws:
        method = job.inference.resampling if sample else "normal"
        observations = sample.measurement(job.study.targets.statistics).observations if sample else 0
        columns = dict(zip(job.study.model.parameters, draws.params.T, strict=True))
        resampled = {
            "method": method,
            "block_length": block_length(observations) if method == "block" else None,
            "draws": job.inference.bootstrap,
            "failed": draws.failed,
            "estimates": {name: columns[name] for name in space.names},
            "fixed_se": {item.name: _spread(columns[item.parameter]) for item in job.fixed if item.from_data},
        }
    curves = zip(space.names, uncertainty.inversion.curves, strict=True) if uncertainty.inversion else ()
    return {
        "inference": {
            "level": job.inference.level,
            "se": uncertainty.error_method,
            "interval": uncertainty.interval_method,
        },
        "specification_test": asdict(uncertainty.test) if uncertainty.test else None,
        "bootstrap": resampled,
        "profiles": {name: asdict(curve) for name, curve in curves},
    }


def search_fields(fit: Fit) -> dict[str, Any]:
    space = fit.distance.space
    minima = [
        {
            "objective": fit.minima.distance[row],
            "starts": fit.reached[row],
            "rival": bool(row in fit.rivals),
            "parameters": dict(zip(space.names, fit.minima.params[row, space.columns], strict=True)),
        }
        for row in range(len(fit.minima))
    ]
    return {
        "starts": fit.study.estimator.starts,
        "infeasible": fit.infeasible,
        "minima": minima,
        "objectives": fit.ends,
    }


def response_fields(job: Job, fit: Fit, uncertainty: Uncertainty) -> dict[str, Any]:
    """Responses with bootstrap bands, and each shock's share of the variances, in the units of the data."""
    study, model, sample = job.study, job.study.model, job.study.targets.sample
    if not isinstance(model, CompiledModel):
        return {"responses": {}, "variance_shares": {}}
    observed = [
        name for name in (sample.series if sample else ()) if name in study.links or name in model.variables
    ]
    names = list(dict.fromkeys([*observed, *study.targets.statistics.variables]))
    system = ObservedSystem(model, links_for(names, study.links, model.variables))
    rows = np.vstack([fit.params, *([uncertainty.draws.params] if uncertainty.draws else [])])
    paths = np.concatenate(
        [
            system.solve(rows[piece], stationary=False).responses(job.horizon)
            for piece in split(len(rows), 250)
        ]
    )
    tail = (1 - job.inference.level) / 2
    low, high = np.quantile(paths[1:], [tail, 1 - tail], axis=0) if len(paths) > 20 else (None, None)
    responses = {
        shock: {
            name: {
                "unit": job.origin.units.get(name, ""),
                "estimate": paths[0, :, x, e],
                "low": None if low is None else low[:, x, e],
                "high": None if high is None else high[:, x, e],
            }
            for x, name in enumerate(names)
        }
        for e, shock in enumerate(model.shocks)
    }
    return {
        "responses": responses,
        "variance_shares": {name: _shares(study, model, name, fit.params) for name in names},
    }


def _shares(study: Study, model: CompiledModel, name: str, params: Floats) -> dict[str, float]:
    """Of the variance as the estimator sees it, or of the population's if that is simulated."""
    variance = Statistics([f"var({name})"])
    moments = study.moments(variance)
    if not isinstance(moments, AnalyticMoments):
        moments = AnalyticMoments(model, variance, study.links)
    parts = moments.by_shock(params)[:, 0]
    return dict(zip(model.shocks, parts / (parts.sum() or np.nan), strict=True))


def _spread(draws: Floats) -> float:
    return float(draws.std(ddof=1)) if len(draws) > 1 else np.nan
