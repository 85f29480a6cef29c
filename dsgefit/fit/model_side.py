"""Fill in the model's side of a result: estimates, moments, minima and responses."""

from collections.abc import Sequence

import numpy as np
from msgspec.structs import replace

from data_pipeline.arrays import Floats
from data_pipeline.moments.resampling import block_length
from data_pipeline.moments.targets import Targets
from dsgefit.fit.job import Job
from dsgefit.fit.parameters import steady_value
from dsgefit.fit.record import (
    Bootstrap,
    Contribution,
    Level,
    Minimum,
    Moment,
    Parameter,
    Profile,
    Quantity,
    Response,
    ScaleFree,
    Search,
    SpecificationTest,
)
from estimation.inference.functions import derived_functions
from estimation.inference.uncertainty import Uncertainty
from estimation.model import Ability
from estimation.moments.observed import Observed
from estimation.search.multistart import Fit
from estimation.study import Study

_FEWEST_DRAWS = 20  # for a band


def parameters(fit: Fit, uncertainty: Uncertainty) -> dict[str, Parameter]:
    space = fit.distance.space
    return {
        name: Parameter(
            estimate=fit.theta[j],
            se=uncertainty.errors[j],
            interval=tuple(uncertainty.ends[j]),
            interval_at_bound=tuple(uncertainty.open[j]),
            at_bound=bool(fit.sides[j]),
            bounds=tuple(space.bounds[:, j]),
            sandwich_se=uncertainty.sandwich[j],
        )
        for j, name in enumerate(space.names)
    }


def derived(uncertainty: Uncertainty) -> dict[str, Quantity]:
    return {
        name: Quantity(item.estimate, item.error, tuple(item.ends), tuple(item.open))
        for name, item in uncertainty.derived.items()
    }


def scale_free(fit: Fit, uncertainty: Uncertainty) -> dict[str, ScaleFree]:
    products = _products(fit, _estimate_then_draws(fit, uncertainty))
    times = {parameter.name: parameter.scale for parameter in fit.study.free}
    return {
        name: ScaleFree(str(times[name]), values[0], _spread(values[1:])) for name, values in products.items()
    }


def _products(fit: Fit, params: Floats) -> dict[str, Floats]:
    """Each scaled parameter times its steady-state value, at the rows of params[B, P]."""
    space = fit.distance.space
    products = params[:, space.columns] * space.scales(params)
    return {parameter.name: products[:, j] for j, parameter in enumerate(space.free) if parameter.scale}


def fitted_moments(fit: Fit, measured: Sequence[Moment], others: Sequence[Targets]) -> tuple[Moment, ...]:
    """The `measured` moments, which are the targets and then `others`, with the model's values."""
    root = fit.weighting.root
    values = [*fit.best.moments[0], *model_values(fit.study, others, fit.params[None])[0]]
    weights = [*(root.T @ root).diagonal(), *np.zeros(len(others))]
    return tuple(
        replace(moment, model=value, weight=weight)
        for moment, value, weight in zip(measured, values, weights, strict=True)
    )


def model_values(study: Study, others: Sequence[Targets], params: Floats) -> Floats:
    """[B, len(others)]. Taken one at a time, so that a moment that the model lacks spoils no other."""
    columns = [study.moments(target.statistics)(params)[0] for target in others]
    return np.hstack([np.empty((len(params), 0)), *columns])


def specification_test(uncertainty: Uncertainty) -> SpecificationTest | None:
    if (test := uncertainty.test) is None:
        return None
    return SpecificationTest(
        statistic=test.statistic,
        spare_moments=test.spare_moments,
        p_value=test.p_value,
        method=test.method,
        chi2_p_value=np.nan if test.chi2_p_value is None else test.chi2_p_value,
        drivers=test.drivers,
        contributions={item.name: Contribution(item.share, item.p_value) for item in test.contributions},
    )


def bootstrap(job: Job, uncertainty: Uncertainty) -> Bootstrap | None:
    if (draws := uncertainty.draws) is None:
        return None
    study, sample = job.study, job.study.targets.sample
    method = job.inference.resampling if sample else "normal"
    observations = sample.measurement(study.targets.statistics).observations if sample else 0
    columns = dict(zip(study.model.parameters, draws.params.T, strict=True))
    return Bootstrap(
        method=method,
        block_length=block_length(observations) if method == "block" else None,
        draws=job.inference.bootstrap,
        failed=draws.failed,
        estimates={parameter.name: tuple(columns[parameter.name].tolist()) for parameter in study.free},
        fixed_se={item.name: _spread(columns[item.parameter]) for item in job.fixed if item.from_data},
    )


def profiles(fit: Fit, uncertainty: Uncertainty) -> dict[str, Profile]:
    if uncertainty.inversion is None:
        return {}
    return {
        name: Profile(tuple(curve.values), tuple(curve.rise), tuple(curve.cutoff))
        for name, curve in zip(fit.distance.space.names, uncertainty.inversion.curves, strict=True)
    }


def search(job: Job, fit: Fit, others: Sequence[Targets]) -> Search:
    space, minima = fit.distance.space, fit.minima
    found = [
        Minimum(
            objective=minima.distance[row],
            starts=int(fit.reached[row]),
            rival=bool(row in fit.rivals),
            parameters=dict(zip(space.names, minima.params[row, space.columns], strict=True)),
        )
        for row in range(len(minima))
    ]
    described = [
        _rival(job, fit, row, others, each) if each.rival else each for row, each in enumerate(found)
    ]
    return Search(fit.study.estimator.starts, fit.infeasible, tuple(described), tuple(fit.ends.tolist()))


def _rival(job: Job, fit: Fit, row: int, others: Sequence[Targets], minimum: Minimum) -> Minimum:
    study, space, params = fit.study, fit.distance.space, fit.minima.params[[row]]
    names = [name for targets in (study.targets, *others) for name in targets.statistics.names]
    values = [*fit.minima.moments[row], *model_values(study, others, params)[0]]
    sides = space.sides(fit.minima.u[[row]], params)[0]
    functions = derived_functions(study) | dict(job.extra)
    return replace(
        minimum,
        at_bound=tuple(name for name, side in zip(space.names, sides, strict=True) if side),
        scale_free={name: product[0] for name, product in _products(fit, params).items()},
        moments=dict(zip(names, values, strict=True)),
        variance_shares=variance_shares(study, params[0]),
        derived={name: function(params)[0] for name, function in functions.items()},
    )


def responses(job: Job, fit: Fit, uncertainty: Uncertainty) -> dict[str, dict[str, Response]]:
    """By shock and series, in the units of the data, with bootstrap bands."""
    study, model = job.study, job.study.model
    if not model.can(Ability.RESPONSES):
        return {}
    names, rows = _shown_series(study), _estimate_then_draws(fit, uncertainty)
    paths = study.responses(names, rows, job.horizon)  # [1 + draws, horizon, series, shocks]
    tail = (1 - job.inference.level) / 2
    band = np.quantile(paths[1:], [tail, 1 - tail], axis=0) if len(paths) > _FEWEST_DRAWS else None
    return {
        shock: {
            name: Response(
                unit=job.origin.units.get(name, ""),
                estimate=tuple(paths[0, :, x, e]),
                low=None if band is None else tuple(band[0, :, x, e]),
                high=None if band is None else tuple(band[1, :, x, e]),
            )
            for x, name in enumerate(names)
        }
        for e, shock in enumerate(model.shocks)
    }


def variance_shares(study: Study, params: Floats) -> dict[str, dict[str, float]]:
    """By series and shock: of the variance as the estimator sees it, or the population's under SMM."""
    shares = {name: study.variance_shares(name, params) for name in _shown_series(study)}
    return {name: by_shock for name, by_shock in shares.items() if by_shock}


def implied(fit: Fit) -> dict[str, float]:
    """The parameters that the steady state sets. They move with the estimates."""
    model = fit.study.model
    names = sorted(model.derived)
    return dict(zip(names, model.steady_values(names, fit.params[None])[0], strict=True)) if names else {}


def levels(fit: Fit) -> dict[str, Level]:
    """In the data's units, and without any trend."""
    model, names = fit.study.model, _shown_series(fit.study)
    observed = Observed(model, names, fit.study.links)
    means = model.process(fit.params[None], observed.quantities).means()[0]
    return {
        name: Level(scale * steady_value(model, observed.quantities[place], fit.params), scale * means[place])
        for name, place, scale in zip(names, observed.cycles, observed.scales, strict=True)
    }


def _shown_series(study: Study) -> list[str]:
    sample = study.targets.sample
    known = (*study.links, *study.model.variables)
    observed = [name for name in (sample.series if sample else ()) if name in known]
    return list(dict.fromkeys([*observed, *study.targets.statistics.variables]))


def _estimate_then_draws(fit: Fit, uncertainty: Uncertainty) -> Floats:
    """[1 + draws, P]."""
    return np.vstack([fit.params, uncertainty.draws.params]) if uncertainty.draws else fit.params[None]


def _spread(draws: Floats) -> float:
    return float(draws.std(ddof=1)) if len(draws) > 1 else np.nan
