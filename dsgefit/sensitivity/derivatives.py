"""How the moments respond to the parameters, and the estimates to the targets and the fixed parameters."""

import dataclasses
from collections.abc import Sequence

import numpy as np
from msgspec.structs import replace

from data_pipeline.arrays import Floats
from dsgefit.fit.data_side import other_targets
from dsgefit.fit.job import Job
from dsgefit.fit.model_side import model_values
from dsgefit.fit.record import FitRecord, Moment
from dsgefit.sensitivity.record import Curve, FixedStep, MovingProduct, NearZero, ResponsesRecord
from dsgefit.stored.record import fields_of
from estimation.inference.local import Local, local_analysis, moment_slopes
from estimation.inference.uncertainty import Uncertainty
from estimation.search.multistart import Fit
from estimation.sensitivity.scales import (
    fixed_step,
    grids,
    near_zero,
    one_at_a_time,
    parameter_sizes,
    target_steps,
)

_CURVE_POINTS = 41
_SMALL_CORRELATION = 0.1
_ROUNDING = 1e-8  # of an estimate, for one step of a target or fixed parameter


def with_responses(job: Job, fit: Fit, uncertainty: Uncertainty, record: FitRecord) -> ResponsesRecord:
    space, targets = fit.distance.space, job.study.targets
    local = local_analysis(fit, [item.parameter for item in job.fixed])
    small = near_zero(fit, local.jacobian)
    sizes, fixed_steps = parameter_sizes(fit, small), _fixed_steps(job, fit, record)
    steps = np.array([each.step for each in fixed_steps.values()])
    local = dataclasses.replace(
        local,
        to_moments=_without_rounding(local.to_moments, sizes, target_steps(targets)),
        to_fixed=_without_rounding(local.to_fixed, sizes, steps),
    )

    names, others = [row.name for row in record.moments], other_targets(targets.sample, job.untargeted)

    def every_moment(params: Floats) -> Floats:
        return np.hstack([fit.distance.moments(params)[0], model_values(job.study, others, params)])

    rows = one_at_a_time(fit, grids(fit, uncertainty.ends, _CURVE_POINTS))
    curves = every_moment(np.concatenate(rows)).reshape(*rows.shape[:2], -1)  # [parameters, points, moments]
    slopes = moment_slopes(fit, every_moment)
    vanishing = np.array([_is_near_zero(row, curves[..., i]) for i, row in enumerate(record.moments)])
    levels = np.where(vanishing, np.nan, [row.model for row in record.moments])
    elasticities = slopes * np.where(small, np.nan, fit.theta) / levels[:, None]

    return ResponsesRecord(
        **fields_of(replace(record, scale_free=_products(job, fit, local, record))),
        to_moments=_labelled(space.names, targets.statistics.names, local.to_moments),
        to_fixed=_labelled(space.names, list(fixed_steps), local.to_fixed),
        at_edge=local.at_edge,
        on_constraint=tuple(space.names[j] for j in local.inside if fit.sides[j]),
        sizes=dict(zip(space.names, sizes, strict=True)),
        target_steps=dict(zip(targets.statistics.names, target_steps(targets), strict=True)),
        fixed_steps=fixed_steps,
        slopes=_labelled(names, space.names, slopes),
        elasticities=_labelled(names, space.names, elasticities),
        near_zero=NearZero(np.array(space.names)[small].tolist(), np.array(names)[vanishing].tolist()),
        curves={
            name: Curve(tuple(rows[j, :, column]), dict(zip(names, curves[j].T.tolist(), strict=True)))
            for j, (name, column) in enumerate(zip(space.names, space.columns, strict=True))
        },
    )


def _fixed_steps(job: Job, fit: Fit, record: FitRecord) -> dict[str, FixedStep]:
    """A fixed parameter rises by its bootstrap standard error, if it has one."""
    errors, steps = record.bootstrap.fixed_se if record.bootstrap else {}, {}
    for item in job.fixed:
        has_error = bool(errors.get(item.name, 0) > 0)
        step = errors[item.name] if has_error else _feasible_step(fit, item.parameter, fixed_step(item.value))
        steps[item.name] = FixedStep(step, has_error)
    return steps


def _feasible_step(fit: Fit, parameter: str, usual: float) -> float:
    """The usual rise, or a tenth or a hundredth of it if the model fails there, as a growth rate's may."""
    steps = usual / np.array([1, 10, 100])
    rows = np.tile(fit.params, (len(steps), 1))
    rows[:, fit.study.model.parameters.index(parameter)] += steps
    _, status = fit.distance.moments(fit.distance.space.complete(rows))
    return float(steps[np.argmax(status == 0)])


def _is_near_zero(moment: Moment, curves: Floats) -> bool:
    """A small standard deviation has a sound elasticity, but not a small moment of either sign."""
    if moment.statistic.kind in ("corr", "autocorr"):
        return bool(abs(moment.model) < _SMALL_CORRELATION)
    if not moment.statistic.signed:
        return bool(moment.model == 0)
    error = moment.data_se if moment.data_se > 0 else abs(moment.data) / 10
    return bool(abs(moment.model) <= max(error, np.abs(np.nan_to_num(curves)).max() / 1000))


def _products(job: Job, fit: Fit, local: Local, record: FitRecord) -> dict[str, MovingProduct]:
    """The responses of each parameter times its steady-state scale, which moves too: by the chain rule."""
    if not record.scale_free:
        return {}
    space, others = fit.distance.space, [job.study.model.parameters.index(f.parameter) for f in job.fixed]

    def products(params: Floats) -> Floats:
        return np.asarray(params[:, space.columns] * space.scales(params))

    slopes = moment_slopes(fit, products)
    steps = 1e-6 * np.maximum(np.abs(fit.params[others]), 0.01)
    moves = np.eye(len(fit.params))[others] * steps[:, None]
    up, down = np.split(products(space.complete(fit.params + np.vstack([moves, -moves]))), 2)

    def chained(derivatives: Floats) -> Floats:
        # A parameter without a derivative spoils only the products that depend on it.
        return np.asarray(np.where(slopes[..., None] == 0, 0, slopes[..., None] * derivatives).sum(axis=1))

    to_moments, to_fixed = chained(local.to_moments), chained(local.to_fixed) + (up - down).T / (2 * steps)
    by_target = _labelled(space.names, job.study.targets.statistics.names, to_moments)
    by_fixed = _labelled(space.names, [item.name for item in job.fixed], to_fixed)
    return {
        name: MovingProduct(**fields_of(product), to_moments=by_target[name], to_fixed=by_fixed[name])
        for name, product in record.scale_free.items()
    }


def _without_rounding(derivatives: Floats, sizes: Floats, steps: Floats) -> Floats:
    """A derivative that is zero in theory should read 0."""
    return np.where((np.abs(derivatives) * steps < _ROUNDING * sizes[:, None]) & (steps > 0), 0, derivatives)


def _labelled(rows: Sequence[str], columns: Sequence[str], values: Floats) -> dict[str, dict[str, float]]:
    # Adding zero turns -0.0 into 0.0.
    return {name: dict(zip(columns, row + 0.0, strict=True)) for name, row in zip(rows, values, strict=True)}
