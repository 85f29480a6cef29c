"""The calibration of a country model, as a job."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from data_pipeline.arithmetic import Arithmetic
from dsgefit.country.declared import Declared
from dsgefit.country.options import CalibrateOptions, CountryData, CountryModel
from dsgefit.country.setup import Setup, country_setup
from dsgefit.fit.job import Job, inference_of, settings_of, study_of
from dsgefit.options import spec
from dsgefit.options.echo import as_flags, pinned_source
from dsgefit.options.groups import Display, Fitting, Intervals, Machine
from estimation.moments.analytic import needs_simulation


@dataclass(frozen=True)
class CountryJob(Job):
    declared: Declared
    shares: Mapping[str, float]  # the data's mean ratios to output
    options: Mapping[str, Any]  # as given, so that the job can be made again with some changed


def country_job(options: Mapping[str, Any], declared: Declared | None = None) -> tuple[CountryJob, Machine]:
    """`options` are those of `calibrate`, and `declared` is as `country_setup` takes it."""
    options = spec.given_options(options, CalibrateOptions)
    data, chosen = spec.chosen(CountryData, options), spec.chosen(CountryModel, options)
    fitting, intervals = spec.chosen(Fitting, options), spec.chosen(Intervals, options)
    display, machine = spec.chosen(Display, options), spec.chosen(Machine, options)
    setup = country_setup(options, declared)
    declared = setup.declared
    if "method" not in options and any(map(needs_simulation, setup.targets.statistics.primitives)):
        fitting = replace(fitting, method="smm")
    if "bootstrap" not in options and declared.country.bootstrap is not None:
        intervals = replace(intervals, bootstrap=declared.country.bootstrap)
    with_derived = replace(fitting, derived={**declared.declaration.derived, **fitting.derived})
    study = study_of(declared.model, setup.params, setup.free, setup.targets, declared.links, with_derived)
    flags = as_flags(data, chosen, fitting, intervals, display)
    job = CountryJob(
        study,
        setup.origin,
        setup.fixed,
        setup.untargeted,
        inference_of(intervals),
        display.horizon,
        settings_of(study, data, chosen, fitting, intervals, display),
        None if flags is None else flags + pins(options, setup.origin.source),
        declared,
        setup.shares,
        options,
        often_noisy=("h",),
        if_infeasible=_if_fast_growth(setup) or _if_little_consumption(setup),
    )
    return job, machine


def pins(options: Mapping[str, Any], source: str) -> list[str]:
    """Flags that a repeated run needs, though no option differs from its default.

    `source` names the user's own files first, if there are any, and then each published source.
    """
    data, draws = spec.chosen(CountryData, options), Intervals().bootstrap
    words = pinned_source(data.source, source.split("; ")[1 if data.data else 0 :])
    # A model may declare another number of draws.
    return ["--bootstrap", str(draws), *words] if options.get("bootstrap") == draws else words


def alpha_from_investment(declared: Declared, fixed: Mapping[str, float], share: float) -> float | None:
    """The α at which the model invests this share of output; None if the `fixed` parameters do not say."""
    if not (text := declared.country.first_moments.get("alpha", {}).get("investment-share")):
        return None
    rule, known = Arithmetic(text), {**fixed, "investment_share": share}
    return float(rule.evaluate(known)) if set(rule.names) <= known.keys() else None


def _if_fast_growth(setup: Setup) -> str:
    values = {item.parameter: item.value for item in setup.fixed}
    if not {"gbar", "rstar"} <= values.keys() or values["gbar"] < 1 + values["rstar"]:
        return ""
    return (
        f"Growth of {values['gbar'] - 1:.1%} a period is not below r* = {values['rstar']:.1%}, so wealth is "
        "infinite. Raise --rstar, or lower gbar."
    )


def _if_little_consumption(setup: Setup) -> str:
    """A steady state needs c/y above the disutility of work, which is (1 − α)/ω of output, with ω > 1."""
    values = {item.parameter: item.value for item in setup.fixed}
    investing_all = alpha_from_investment(setup.declared, values, 1.0)
    if not (investing_all and {"alpha", "rstar", "tb_share"} <= values.keys()):
        return ""
    alpha, rstar, tby = (values[name] for name in ("alpha", "rstar", "tb_share"))
    investment = alpha / investing_all
    if 1 - investment - tby > 1 - alpha:
        return ""
    return (
        f"With alpha = {alpha:.3g} and r* = {rstar:.1%}, the model invests {investment:.0%} of output, and "
        f"the trade balance takes {tby:.0%}, which leaves little or nothing to consume. Lower alpha "
        "(--alpha investment-share, or a number such as --alpha 0.32) or the trade balance (--set tby=...)."
    )
