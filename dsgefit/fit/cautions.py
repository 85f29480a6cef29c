"""Warnings about a fit that should not be taken at face value."""

from collections.abc import Container, Iterator

import numpy as np

from data_pipeline.arithmetic import Arithmetic
from data_pipeline.cautions import Caution
from data_pipeline.moments.quantity import Quantity
from data_pipeline.moments.statistics import Statistics
from data_pipeline.moments.targets import Targets
from data_pipeline.prose import listed
from dsgefit.fit.choices import choice_warnings
from dsgefit.fit.job import Job
from dsgefit.fit.parameters import GIVEN
from estimation.inference.noise import unexplained
from estimation.inference.uncertainty import Uncertainty
from estimation.language.definition import shock_pair
from estimation.search.multistart import Fit
from estimation.study import Study

_FEW_DRAWS = 99


def fit_warnings(job: Job, fit: Fit) -> list[Caution]:
    """About the model file and the search."""
    if job.study.estimator.evaluate:
        return [*_model(job), *fit.warnings]
    return [*_model(job), *fit.warnings, *_search(fit), *_bounds(fit)]


def inference_warnings(job: Job, fit: Fit, uncertainty: Uncertainty) -> list[Caution]:
    if job.study.estimator.evaluate:
        return list(_derived(uncertainty))
    return [
        *_intervals(job, fit, uncertainty),
        *_derived(uncertainty),
        *_noise(job, fit),
        *_bootstrap(job, uncertainty),
    ]


def differenced(targets: Targets) -> list[str]:
    """The targeted series that are first differences."""
    kinds = {name: filter.kind for name, filter in targets.filters.items()}
    return [name for name in targets.statistics.variables if kinds.get(name) == "difference"]


def _model(job: Job) -> Iterator[Caution]:
    study, model = job.study, job.study.model
    own = dict(zip(model.parameters, model.defaults, strict=True))
    changed = [item.parameter for item in job.fixed if item.value != own[item.parameter]]
    yield from model.warnings
    yield from study.cautions()
    yield from _unseen_errors(job)
    yield from _unobserved_moments(study)
    yield from choice_warnings(model, [*(item.name for item in study.free), *study.dependent, *changed], ())
    if study.estimator.model_moments == "population" and (names := differenced(study.targets)):
        yield Caution(
            "differenced-population",
            f"The data on {listed(names)} are differenced, but population moments are those of the model's "
            "levels, so the two are not comparable. Use filtered moments (--model-moments filtered).",
        )
    elif study.estimator.model_moments == "population" and study.targets.filters and not study.targets.sample:
        yield Caution(
            "filter-not-applied",
            "Population moments see no filter, so the targets' filter is not applied to the model. For "
            "filtered moments of an infinite sample, use --model-moments filtered.",
        )


def _unseen_errors(job: Job) -> Iterator[Caution]:
    """Measurement errors that the user sets or frees, for series that no moment uses or that have none."""
    study = job.study
    seen = {*study.targets.statistics.variables, *job.untargeted.variables}
    seen |= {
        name for series in seen & study.links.keys() for name in Quantity(study.links[series].variable).names
    }
    chosen = [*(item.name for item in study.free), *(item.name for item in job.fixed if item.rule == GIVEN)]
    for name in study.model.noisy:
        if name not in seen and f"stderr({name})" in chosen:
            yield Caution("unused-parameter", f"stderr({name}) changes nothing: no moment uses {name}.")
    exact = _without_error(study)
    for name in chosen:
        if name.startswith("corr(") and (lacking := [x for x in shock_pair(name) or () if x in exact]):
            text = f"{name} changes nothing while stderr({lacking[0]}) is zero. Set or free that too."
            yield Caution("unused-parameter", text)


def _unobserved_moments(study: Study) -> Iterator[Caution]:
    """Moments in a derived quantity that miss the filter or the units which the targets have."""
    filters, links = study.targets.filters, study.links
    is_filtered = study.estimator.model_moments == "filtered" and any(
        filter.kind not in ("none", "demean") for filter in filters.values()
    )
    is_rescaled = any(link.log or link.scale != 1 for link in links.values())
    for name, text in study.derived.items():
        bare = [
            series
            for series in _series_in_moments(text, study.model.parameters)
            if (is_filtered and series not in filters) or (is_rescaled and series not in links)
        ]
        if bare:
            yield Caution(
                "unobserved-moment",
                f"{name} uses moments of {listed(bare)}, which this run does not observe. They are "
                "unfiltered and in the model's own units, so they are not comparable with the targets.",
            )


def _series_in_moments(formula: str, parameters: Container[str]) -> tuple[str, ...]:
    calls = [name for name in Arithmetic(formula).names if "(" in name and name not in parameters]
    return Statistics([name for name in calls if not name.lower().startswith("steady_state(")]).variables


def _without_error(study: Study) -> list[str]:
    """The series whose measurement error is held at zero."""
    if not study.model.noisy:
        return []
    moving = {*(item.name for item in study.free), *study.dependent}
    rows = zip(study.model.noisy, study.model.noise_root(study.params[None])[0], strict=True)
    return [name for name, row in rows if not row.any() and f"stderr({name})" not in moving]


def _search(fit: Fit) -> Iterator[Caution]:
    space = fit.distance.space
    if not fit.minima.converged[0]:
        yield Caution(
            "not-converged", "The search stopped before it converged. The estimates may not be a minimum."
        )
    if fit.reached[0] < 3 <= fit.study.estimator.starts or len(fit.ends) < 3:
        yield Caution(
            "few-starts-agree",
            f"Only {fit.reached[0]} of {fit.study.estimator.starts} starts reached the best minimum, so a "
            "better one may have been missed. Raise --starts.",
        )
    if len(fit.rivals):
        rival = fit.minima[fit.rivals[[fit.reached[fit.rivals].argmax()]]]  # the most widely reached
        theta = zip(space.names, rival.params[0, space.columns], strict=True)
        values = listed(f"{name} = {value:.3g}" for name, value in theta)
        theirs, ours = (
            f"{x:.3g}" if x > fit.exact_threshold else "0" for x in (rival.distance[0], fit.objective)
        )
        objectives = "both exactly" if theirs == "0" else f"objective {theirs} against {ours}"
        others = f" There are {len(fit.rivals)} such minima." if len(fit.rivals) > 1 else ""
        yield Caution(
            "rival-minimum",
            f"Other parameters fit about as well ({objectives}): {values}. "
            f"The targets can hardly tell them from the estimates.{others}",
        )


def _bounds(fit: Fit) -> Iterator[Caution]:
    space = fit.distance.space
    for j in np.flatnonzero(fit.bound_sides):
        side, bound = (
            ("upper", space.bounds[1, j]) if fit.bound_sides[j] > 0 else ("lower", space.bounds[0, j])
        )
        exactly = np.isclose(fit.theta[j], bound, rtol=1e-4, atol=1e-10)
        where = "on" if exactly else f"at {fit.theta[j]:.6g}, as far as the search can go towards"
        yield Caution(
            "on-bound",
            f"{space.names[j]} is {where} its {side} bound, {bound:g}. "
            "Its interval is one-sided, and its standard error says little.",
        )


def _intervals(job: Job, fit: Fit, uncertainty: Uncertainty) -> Iterator[Caution]:
    names, method = np.array(fit.distance.space.names), uncertainty.interval_method
    if flat := uncertainty.local.flat:
        direction = f"a combination of {listed(flat)}" if len(flat) > 1 else flat[0]
        yield Caution(
            "not-identified",
            f"The objective is flat along {direction}: the targets do not identify it, and other values fit "
            f"as well, so {'they have' if len(flat) > 1 else 'it has'} no standard error. "
            "Fix a parameter, or add a target.",
        )
    if method == "none":
        yield Caution(
            "no-standard-errors", "The targets have no standard errors, so the estimates have none."
        )
        return
    if len(loose := names[(uncertainty.open & (fit.sides[:, None] != [-1, 1])).any(axis=1)]):
        yield Caution(
            "open-interval", f"The data do not pin down {listed(list(loose))}: the interval runs to a bound."
        )
    if (job.inference.interval, method) == ("percentile", "wald"):
        yield Caution(
            "too-few-draws",
            "Too few bootstrap draws for percentile intervals, so these are Wald ones. Raise --bootstrap.",
        )
    if method in ("wald", "percentile") and job.study.targets.sample:
        yield Caution(
            "undercovering-interval",
            f"In short samples, {method} intervals cover less often than they claim. Prefer profile ones.",
        )
    if uncertainty.error_method == "sandwich" and any(item.from_data for item in job.fixed):
        given = listed([item.name for item in job.fixed if item.from_data])
        taken = "standard errors" if method == "profile" else "standard errors and intervals"
        yield Caution(
            "first-moments-known",
            f"Without the bootstrap, {taken} take {given} as known exactly.",
        )


def _derived(uncertainty: Uncertainty) -> Iterator[Caution]:
    for name, item in uncertainty.derived.items():
        if not np.isfinite(item.estimate):
            yield Caution(
                "undefined-quantity", f"{name} is undefined at these parameters. Check its formula."
            )
        elif item.failed:
            yield Caution(
                "undefined-draws",
                f"{name} is undefined in {item.failed} bootstrap draws, which its standard error leaves out.",
            )


def _noise(job: Job, fit: Fit) -> Iterator[Caution]:
    """The remedy is spelt out for the series that is most likely to be mismeasured."""
    if not (noises := unexplained(fit)):
        return
    noises = tuple(sorted(noises, key=lambda item: item.series not in job.often_noisy))
    first, known = noises[0], fit.study.targets.statistics
    remedy = f"--free 'stderr({first.series})'"
    correlation = f"corr({first.series},{first.partner})"
    if first.partner and Statistics([correlation]).formulas[0] not in known.formulas:
        remedy += f", with one more target to identify it (--target default --target '{correlation}')"
    others = [f"--free 'stderr({item.series})'" for item in noises[1:]]
    shares = listed(f"{item.series} ({item.share:.0%})" for item in noises)
    yield Caution(
        "unexplained-noise",
        f"Neither the model nor the other series explain part of the variance of {shares}. "
        "If that is measurement error, it biases the estimates. "
        f"To allow for it, add {remedy}." + (f" Likewise {listed(others)}." if others else ""),
    )


def _bootstrap(job: Job, uncertainty: Uncertainty) -> Iterator[Caution]:
    if not (draws := uncertainty.draws):
        return
    asked = job.inference.bootstrap
    if job.inference.resampling == "sieve" and job.study.targets.sample is None:
        yield Caution(
            "resampling-not-applied",
            "--resampling sieve is not applied: typed-in targets have no sample, so the draws are normal.",
        )
    if draws.failed:
        reasons = listed([f"{reason} ({count})" for reason, count in draws.failed.items()])
        yield Caution(
            "failed-draws",
            f"{sum(draws.failed.values())} of {asked} bootstrap draws failed and are left out: {reasons}.",
        )
    if draws.unconverged > asked / 100:
        yield Caution(
            "unconverged-draws",
            f"{draws.unconverged} of {asked} bootstrap fits stopped before they converged; they are kept.",
        )
    fit = uncertainty.fit
    # On a bound, another warning says as much.
    erratic = draws.ruled_by_outliers()[fit.distance.space.columns] & np.isfinite(uncertainty.errors)
    for name in np.array(fit.distance.space.names)[erratic & (fit.bound_sides == 0)]:
        yield Caution(
            "erratic-standard-error",
            f"The standard error of {name} comes mostly from a few extreme bootstrap draws, so it may change "
            "greatly with the seed. Quote its interval instead.",
        )
    if len(draws.params) < _FEW_DRAWS:
        yield Caution(
            "few-draws",
            f"The bootstrap rests on only {len(draws.params)} draws, so it is rough. Raise --bootstrap.",
        )
