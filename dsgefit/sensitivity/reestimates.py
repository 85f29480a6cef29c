"""The same job under other filters, weights, rules, conventions, samples and targets."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from data_pipeline.arrays import Floats
from data_pipeline.errors import DsgefitError
from data_pipeline.moments.filters import parse_filter
from data_pipeline.moments.primitives import Product
from data_pipeline.moments.statistics import Statistics
from data_pipeline.moments.targets import Sample
from dsgefit.country.job import CountryJob, country_job
from dsgefit.country.sensitivity import other_rules
from dsgefit.fit.job import Job
from dsgefit.sensitivity.record import Reestimate
from estimation.inference.functions import derived_functions
from estimation.parallel import Workers
from estimation.search.multistart import Fit
from estimation.search.weights import WEIGHTS
from estimation.sensitivity.variants import (
    Refit,
    refit,
    with_estimator,
    with_filters,
    with_periods,
    without_target,
)
from estimation.study import Study

_FILTERS = ("quadratic", "linear", "hp", "bk", "difference", "hamilton")
_SIMULATED_STARTS = 32  # for the one run that must simulate when the others need not
_MOST_LEFT_OUT = {"gmm": 60, "smm": 12}
_IN_A_YEAR = {"quarterly": 4, "monthly": 12}


class Variant(NamedTuple):
    group: str
    label: str
    study: Study | str  # or the reason that it cannot be set up


def reestimates(job: Job, found: Fit, workers: Workers) -> tuple[Reestimate, ...]:
    """One record for each variant. One that fails has a `failure` and no estimates."""
    variants = [*_filters(job), *_weights(job.study), *_conventions(job.study, found.params), *_rules(job)]
    variants += [*_halves(job), *_left_out(job.study)]
    pieces = [(variant.study,) for variant in variants if isinstance(variant.study, Study)]
    outcomes, base = iter(workers.run(refit, pieces, "Re-estimating")), Refit.of(found)
    return tuple(
        _record(variant, next(outcomes) if isinstance(variant.study, Study) else variant.study, job, base)
        for variant in variants
    )


def _variant(group: str, label: str, make: Callable[..., Study], *given: Any, **changes: Any) -> Variant:
    try:
        return Variant(group, label, make(*given, **changes))
    except DsgefitError as error:
        return Variant(group, label, str(error))


def _filters(job: Job) -> Iterator[Variant]:
    study, sample = job.study, job.study.targets.sample
    if sample is None or _only_means(study):
        return
    estimator, statistics, spans = study.estimator, study.targets.statistics, sample.spans
    per_year = _IN_A_YEAR.get(job.settings["frequency"], 1)  # periods of the model
    for kind in _FILTERS:
        names = _refiltered(sample, statistics, kind)
        changed = {name: parse_filter(kind, max(per_year // spans[name], 1)) for name in names}
        if all(sample.filters[name] == changed[name] for name in statistics.variables if name in changed):
            continue
        finest, start = changed[min(names, key=lambda name: spans[name])], study
        label = finest.label
        if not finest.is_linear and (estimator.method, estimator.model_moments) == ("gmm", "filtered"):
            start = with_estimator(study, method="smm", starts=min(estimator.starts, _SIMULATED_STARTS))
            label += ", by SMM"
        yield _variant("filter", label, with_filters, start, sample, changed)


def _only_means(study: Study) -> bool:
    """Means and products are taken before the filter."""
    return all(isinstance(primitive, Product) for primitive in study.targets.statistics.primitives)


def _refiltered(sample: Sample, statistics: Statistics, kind: str) -> list[str]:
    """The series that get the filter `kind`. Those only demeaned, such as rates, stay so, unless all are.

    A series whose mean is a target is neither put in differences nor taken out of them: the mean of its
    growth is another moment.
    """
    used = [sample.filters[name] for name in statistics.variables]
    replaced = [own for own in used if own.kind not in ("none", "demean")] or used
    with_mean = {name for each in statistics.primitives if isinstance(each, Product) for name in each.series}
    return [
        name
        for name, own in sample.filters.items()
        if own in replaced and name not in statistics.shocks
        if name not in with_mean or "difference" not in (own.kind, kind)
    ]


def _weights(study: Study) -> Iterator[Variant]:
    """Those that the targets allow: typed-in ones may lack a covariance, or standard errors too."""
    needs, own = {"diagonal": study.targets.errors, "optimal": study.targets.covariance}, study.estimator
    for name in WEIGHTS:
        is_own = not own.stages and isinstance(own.weights, str) and own.weights == name
        if not is_own and needs.get(name, True) is not None:
            yield Variant("weights", f"{name} weights", with_estimator(study, weights=name, stages=()))


def _conventions(study: Study, estimate: Floats) -> Iterator[Variant]:
    """Filtered and population moments differ only if there is a sample or a filter."""
    estimator, filters = study.estimator, study.targets.filters.values()
    filtered = study.targets.sample or any(each.kind not in ("none", "demean") for each in filters)
    if not filtered or _only_means(study):
        return
    for name in ("filtered", "population"):
        other = with_estimator(study, method="gmm", model_moments=name)
        if (estimator.method, estimator.model_moments) != ("gmm", name) and _has_moments(other, estimate):
            label = f"{name} moments, by GMM" if estimator.method == "smm" else f"{name} moments"
            yield Variant("model moments", label, other)


def _has_moments(study: Study, params: Floats) -> bool:
    """A simulator has no analytic moments, nor has skewness, and a trend has no population ones."""
    try:
        return bool(np.isfinite(study.moments(study.targets.statistics)(params[None])[0]).all())
    except DsgefitError:
        return False


def _rules(job: Job) -> Iterator[Variant]:
    if isinstance(job, CountryJob):
        for label, changes in other_rules(job):
            yield _variant("first moments", label, _country_study, job, **changes)


def _halves(job: Job) -> Iterator[Variant]:
    """A country's half has first moments of its own. If that fails, it runs again with the whole sample's."""
    sample, dates = job.study.targets.sample, job.origin.dates
    if sample is None:
        return
    middle = sample.periods // 2
    for name, half in (("first half", slice(middle)), ("second half", slice(middle, None))):
        label = f"{name}, {dates[half][0]} to {dates[half][-1]}" if dates else name
        if isinstance(job, CountryJob):
            own = _variant("sample", label, _country_study, job, start=dates[half][0], end=dates[half][-1])
            yield own
            if isinstance(own.study, Study):
                continue
            label = f"{name}, {_held(sample)}"
        yield _variant("sample", label, with_periods, job.study, sample, half)


def _held(sample: Sample) -> str:
    return "first moments held" if sample.first_moments else "cut from the whole sample"


def _country_study(job: CountryJob, **changes: Any) -> Study:
    return country_job({**job.options, **changes})[0].study


def _left_out(study: Study) -> Iterator[Variant]:
    names, group = study.targets.statistics.names, "targets"
    if len(names) <= len(study.free):
        return
    if len(names) > (most := _MOST_LEFT_OUT[study.estimator.method]):
        reason = f"There are {len(names)} targets, and this is done for up to {most} under this method."
        yield Variant(group, "without each target in turn", reason)
        return
    for position, name in enumerate(names):
        yield _variant(group, f"without {name}", without_target, study, position)


def _record(variant: Variant, outcome: Refit | str, job: Job, base: Refit) -> Reestimate:
    if isinstance(outcome, str):
        return Reestimate(group=variant.group, label=variant.label, failure=outcome)
    assert isinstance(variant.study, Study)
    free, errors = job.study.free, outcome.errors
    values = dict(zip(variant.study.model.parameters, outcome.params, strict=True))
    with np.errstate(divide="ignore", invalid="ignore"):
        misses = np.abs(outcome.moments - outcome.targets) / (np.nan if errors is None else errors)
    return Reestimate(
        group=variant.group,
        label=variant.label,
        estimates={each.name: value for each, value in zip(free, outcome.theta, strict=True)},
        scale_free={each.name: x for each, x in zip(free, outcome.products, strict=True) if each.scale},
        derived={name: g(outcome.params[None])[0] for name, g in derived_functions(variant.study).items()},
        at_bound=tuple(each.name for each, side in zip(free, outcome.sides, strict=True) if side),
        fixed={item.name: values[item.parameter] for item in job.fixed},
        objective=outcome.objective,
        comparable=outcome.shares_objective_with(base),
        largest_miss=misses.max(),
        flat=outcome.flat,
        rivals=outcome.rivals,
        settled=outcome.settled,
        warnings=outcome.warnings,
    )
