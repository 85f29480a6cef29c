"""The fields of a sensitivity result that describe one fit and its neighbourhood."""

import re
from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import partial
from typing import Any

import numpy as np

from data_pipeline.arrays import Bools, Floats
from data_pipeline.moments.statistics import Statistics
from dsgefit.fit.data_side import other_targets
from dsgefit.fit.job import Job
from dsgefit.fit.model_side import model_values
from dsgefit.stored.result import Content
from estimation.inference.local import Local, local_analysis, moment_slopes
from estimation.inference.uncertainty import Uncertainty
from estimation.moments.analytic import AnalyticMoments
from estimation.parallel import Workers
from estimation.search.multistart import Fit
from estimation.sensitivity.identification import Directions, identify, weakest_pair
from estimation.sensitivity.scales import (
    fixed_step,
    grids,
    near_zero,
    one_at_a_time,
    parameter_sizes,
    target_steps,
)
from estimation.sensitivity.surface import contour, profiled_rises
from estimation.solver.compiled import CompiledModel

_CURVE_POINTS = 41
_GRID_POINTS = {"gmm": 25, "smm": 7}  # each point of a profile or contour is a search of its own
_SMALL_CORRELATION = 0.1
_EITHER_SIGN = re.compile(r"(corr|cov|irf|log)\(|-")
_ROUNDING = 1e-8  # of an estimate, for one step of a target or fixed parameter
_PERSISTENCE = np.arange(96) / 100


def derivative_fields(job: Job, fit: Fit, uncertainty: Uncertainty, content: Content) -> dict[str, Any]:
    """How the moments respond to the parameters, and the estimates to the targets and fixed parameters."""
    names, targets = fit.distance.space.names, job.study.targets
    local = local_analysis(fit, [item.parameter for item in job.fixed])
    fixed, small = [item.name for item in job.fixed], near_zero(fit, local.jacobian)
    sizes, known = parameter_sizes(fit, small), (content["bootstrap"] or {}).get("fixed_se", {})
    errors = np.array([known.get(name, np.nan) for name in fixed])
    steps = np.where(errors > 0, errors, [fixed_step(item.value) for item in job.fixed])
    local = replace(
        local,
        to_moments=_without_rounding(local.to_moments, sizes, target_steps(targets)),
        to_fixed=_without_rounding(local.to_fixed, sizes, steps),
    )
    products = _product_responses(job, fit, local)
    return {
        "to_moments": _labelled(names, targets.statistics.names, local.to_moments),
        "to_fixed": _labelled(names, fixed, local.to_fixed),
        "scale_free": {name: row | products[name] for name, row in content["scale_free"].items()},
        "at_edge": local.at_edge,
        "sizes": dict(zip(names, sizes, strict=True)),
        "target_steps": dict(zip(targets.statistics.names, target_steps(targets), strict=True)),
        "fixed_steps": {
            name: {"step": step, "is_error": error > 0}
            for name, step, error in zip(fixed, steps, errors, strict=True)
        },
        **_moment_responses(job, fit, uncertainty, content["moments"], small),
    }


def shape_fields(fit: Fit, uncertainty: Uncertainty, content: Content, workers: Workers) -> dict[str, Any]:
    """The shape of the objective: its directions at the estimate, its profiles, and one contour."""
    space = fit.distance.space
    found = identify(fit, uncertainty.local, np.array(list(content["sizes"].values())))
    u = grids(fit, uncertainty.ends, _GRID_POINTS[fit.study.estimator.method])
    fields: dict[str, Any] = {"identification": None, "contour": None}
    if found:
        inside = [space.names[j] for j in found.inside]
        fields["identification"] = {
            "verdict": found.verdict,
            "flat": uncertainty.local.flat,
            "jacobian": _directions(found.jacobian, inside),
            "curvature": _directions(found.curvature, inside),
        }
    if len(pair := weakest_pair(fit, found)) == 2:
        names = [space.names[j] for j in pair]
        fields["contour"] = {"parameters": names, **asdict(contour(fit, pair, u, workers))}
    if not uncertainty.inversion:
        rows, rises = one_at_a_time(fit, u), profiled_rises(fit, u, workers)
        fields["profiles"] = {
            name: {"values": rows[j, :, space.columns[j]], "rise": rises[j], "cutoff": None}
            for j, name in enumerate(space.names)
        }
    return fields


def impact_fields(fit: Fit) -> dict[str, Any] | None:
    """The response of tb/y on impact to the productivity shock as ρ varies, if the model has all three."""
    from scipy.optimize import brentq

    model, links = fit.study.model, fit.study.links
    assert isinstance(model, CompiledModel)
    if "rho" not in model.parameters or "tby" not in links or "e" not in model.shocks:
        return None
    response, column = AnalyticMoments(model, Statistics(["irf(tby,e,0)"]), links), model.position("rho")

    def impact(rho: Floats | float) -> Floats:
        rows = np.tile(fit.params, (np.size(rho), 1))
        rows[:, column] = rho
        return np.asarray(response(rows)[0][:, 0])

    own = fit.params[column]
    rho = np.union1d(_PERSISTENCE, own)
    values = impact(rho)
    changes = np.flatnonzero(values[:-1] * values[1:] < 0)
    return {
        "rho": rho,
        "impact": values,
        "own_rho": own,
        "own_impact": impact(own)[0],
        "sign_changes": [brentq(lambda x: impact(x)[0], rho[i], rho[i + 1], xtol=1e-8) for i in changes],
    }


def _moment_responses(
    job: Job, fit: Fit, uncertainty: Uncertainty, moments: Sequence[Content], small: Bools
) -> dict[str, Any]:
    space, names = fit.distance.space, [row["name"] for row in moments]
    others = partial(model_values, job.study, other_targets(job.study.targets.sample, job.untargeted))

    def every_moment(params: Floats) -> Floats:
        return np.hstack([fit.distance.moments(params)[0], others(params)])

    rows = one_at_a_time(fit, grids(fit, uncertainty.ends, _CURVE_POINTS))
    curves = every_moment(np.concatenate(rows)).reshape(*rows.shape[:2], -1)
    slopes = moment_slopes(fit, every_moment)
    vanishing = np.array([_is_near_zero(row, curves[..., i]) for i, row in enumerate(moments)])
    levels = np.where(vanishing, np.nan, [row["model"] for row in moments])
    elasticities = slopes * np.where(small, np.nan, fit.theta) / levels[:, None]
    return {
        "slopes": _labelled(names, space.names, slopes),
        "elasticities": _labelled(names, space.names, elasticities),
        "near_zero": {"parameters": np.array(space.names)[small], "moments": np.array(names)[vanishing]},
        "curves": {
            name: {
                "values": rows[j, :, space.columns[j]],
                "moments": dict(zip(names, curves[j].T, strict=True)),
            }
            for j, name in enumerate(space.names)
        },
    }


def _is_near_zero(moment: Content, curves: Floats) -> bool:
    """A small standard deviation has a sound elasticity, but not a small moment of either sign."""
    if moment["unit"] == "correlation":
        return bool(abs(moment["model"]) < _SMALL_CORRELATION)
    error = moment["data_se"] if moment["data_se"] > 0 else abs(moment["data"]) / 10
    reach = max(error, np.abs(np.nan_to_num(curves)).max() / 1000)
    return bool(abs(moment["model"]) <= (reach if _EITHER_SIGN.search(moment["name"]) else 0))


def _product_responses(job: Job, fit: Fit, local: Local) -> dict[str, dict[str, Any]]:
    """The same responses for the likes of φ k, whose steady-state factor moves too: by the chain rule."""
    space, others = fit.distance.space, [job.study.model.parameters.index(f.parameter) for f in job.fixed]

    def products(params: Floats) -> Floats:
        return np.asarray(params[:, space.columns] * space.scales(params))

    slopes = moment_slopes(fit, products)
    steps = 1e-6 * np.maximum(np.abs(fit.params[others]), 0.01)
    moves = np.eye(len(fit.params))[others] * steps[:, None]
    up, down = np.split(products(fit.params + np.vstack([moves, -moves])), 2)

    def chained(derivatives: Floats) -> Floats:
        # A parameter without a derivative spoils only the products that depend on it.
        return np.asarray(np.where(slopes[..., None] == 0, 0, slopes[..., None] * derivatives).sum(axis=1))

    to_moments, to_fixed = chained(local.to_moments), chained(local.to_fixed) + (up - down).T / (2 * steps)
    by_target = _labelled(space.names, job.study.targets.statistics.names, to_moments)
    by_fixed = _labelled(space.names, [item.name for item in job.fixed], to_fixed)
    return {name: {"to_moments": by_target[name], "to_fixed": by_fixed[name]} for name in space.names}


def _without_rounding(derivatives: Floats, sizes: Floats, steps: Floats) -> Floats:
    """A derivative that is zero in theory, such as that of ω to std(i) at an exact fit, should read 0."""
    return np.where((np.abs(derivatives) * steps < _ROUNDING * sizes[:, None]) & (steps > 0), 0, derivatives)


def _directions(directions: Directions, names: Sequence[str]) -> list[dict[str, Any]]:
    return [
        {"value": value, "loadings": dict(zip(names, loadings, strict=True))}
        for value, loadings in zip(directions.strengths, directions.loadings, strict=True)
    ]


def _labelled(rows: Sequence[str], columns: Sequence[str], values: Floats) -> dict[str, dict[str, float]]:
    # Adding zero turns -0.0 into 0.0.
    return {name: dict(zip(columns, row + 0.0, strict=True)) for name, row in zip(rows, values, strict=True)}
