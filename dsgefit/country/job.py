"""The calibration of the small open economy, as a job."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import inf
from pathlib import Path
from typing import Any, NamedTuple

from data_pipeline.arrays import Floats
from data_pipeline.cautions import Caution
from data_pipeline.errors import SettingsError
from data_pipeline.moments.statistics import Statistics
from data_pipeline.prose import listed
from dsgefit.country.data import CountrySample, country_sample
from dsgefit.country.options import CalibrateOptions, CountryData, CountryModel
from dsgefit.fit.job import Fixed, Job, estimator_of, inference_of, usual_moments
from dsgefit.fit.parameters import OWN_VALUE, Bounds, choose_free, other_fixed, parameter_row
from dsgefit.options import spec
from dsgefit.options.echo import as_flags, as_json, pinned_source
from dsgefit.options.groups import Display, Fitting, Intervals, Machine
from estimation.moments.observed import Link
from estimation.search.space import FreeParameter
from estimation.solver.compiled import CompiledModel
from estimation.solver.load import load
from estimation.study import Study

TARGETS = ("std(h)", "std(i)", "std(tby)", "std(y)", "autocorr(y,1)")
SHOCK_TARGETS = ("std(c)", "autocorr(c,1)", "corr(c,y)", "corr(tby,y)", "autocorr(tby,1)")
PERCENT = {name: Link(name, 100) for name in ("y", "c", "i", "h", "tby", "cay")}


class _Range(NamedTuple):
    """A parameter makes sense strictly between `lower` and `upper`, and is searched for within `bounds`."""

    lower: float
    upper: float
    bounds: Bounds
    advice: str = ""


_RANGES = {
    "sigma": _Range(0, inf, (0.1, 20)),
    "delta": _Range(0, 1, (0.01, 0.5)),
    "alpha": _Range(0, 1, (0.05, 0.8)),
    "rstar": _Range(0, 0.5, (0.001, 0.2), " A steady state needs r* > 0, and --rstar 0.04 means 4%."),
    "tb_share": _Range(-1, 1, (-0.2, 0.2)),
}
# Where starts are drawn from; for φ and ψ, in the products that are free of units.
_TYPICAL: dict[str, tuple[Bounds, str | None]] = {
    "omega": ((1.15, 6), None),
    "phi": ((0.02, 30), "capital"),
    "psi": ((2e-4, 3), "output"),
    "eta": ((0.003, 0.1), None),
    "eta_mu": ((5e-4, 0.05), None),
    "eta_nu": ((0.005, 0.5), None),
}


@dataclass(frozen=True)
class CountryJob(Job):
    shares: Mapping[str, float]  # the data's mean ratios to output
    options: Mapping[str, Any]  # as given, so that the job can be made again with some changed


class CountrySetup(NamedTuple):
    model: CompiledModel
    params: Floats
    free: tuple[FreeParameter, ...]
    fixed: tuple[Fixed, ...]
    country: CountrySample


def country_job(options: Mapping[str, Any]) -> tuple[CountryJob, Machine]:
    options = spec.given_options(options, CalibrateOptions)
    data, chosen = spec.chosen(CountryData, options), spec.chosen(CountryModel, options)
    fitting, intervals = spec.chosen(Fitting, options), spec.chosen(Intervals, options)
    display, machine = spec.chosen(Display, options), spec.chosen(Machine, options)
    model, params, free, fixed, country = country_setup(data, chosen)
    targets = country.sample.targets(country_targets(chosen))
    links = {name: link for name, link in PERCENT.items() if name in model.variables}
    estimator, flags = (
        estimator_of(fitting, targets.statistics),
        as_flags(data, chosen, fitting, intervals, display),
    )
    warnings = (*country.origin.warnings, *_if_own_model(chosen), *_if_left_out(model, fixed, chosen))
    job = CountryJob(
        Study(model, params, free, targets, links, estimator),
        replace(country.origin, warnings=warnings),
        fixed,
        untargeted_moments([name for name in country.sample.series if name in links], targets.statistics),
        inference_of(intervals),
        display.horizon,
        as_json(data, chosen, fitting, intervals, display) | {"weights": estimator.weights},
        None if flags is None else flags + pins(data, country.origin.source),
        country.shares,
        options,
        if_infeasible=_if_little_consumption(fixed),
    )
    return job, machine


def country_setup(data: CountryData, chosen: CountryModel) -> CountrySetup:
    """The model, the country's sample, and which tier each parameter is in."""
    named = {*chosen.set, *(item.partition("=")[0].strip() for item in chosen.free)}
    if len(debt := sorted(named & {"dbar", "tby", "tb_share"})) > 1:
        raise SettingsError(f"{listed(debt)} each determine the steady-state debt. Keep one.")
    values = {"tb_share" if name == "tby" else name: value for name, value in chosen.set.items()}
    asked = [re.sub(r"^\s*tby\b", "tb_share", item) for item in chosen.free]
    own_debt = "dbar" in named  # otherwise debt follows the data's trade balance
    model = load(chosen.model, {"MATCH_TRADE_BALANCE": str(int(not own_debt)), **chosen.defines})
    if lacking := [name for name in ("y", "delta") if name not in model.variables + model.parameters]:
        raise SettingsError(
            f"{model.name} is not a small open economy like soe: it has no {lacking[0]}. "
            "Fit it with a job file and `dsgefit estimate`."
        )
    free = free_parameters(model, choose_free([item.name for item in model.estimated], asked, values))
    bounds = {parameter.name: (parameter.lower, parameter.upper) for parameter in free}
    data = _with_given_values(data, values, list(bounds), model)
    given = {
        name: getattr(data, name) for name in ("alpha", "rstar") if not isinstance(getattr(data, name), str)
    }
    check_ranges(model, values | given)

    delta = float(model.defaults[model.position("delta")])
    country = country_sample(data, {"delta": delta} | values, set(model.parameters) - set(bounds))
    params = parameter_row(model, values | {item.parameter: item.value for item in country.fixed}, bounds)
    taken = {*bounds, *(item.parameter for item in country.fixed)}
    return CountrySetup(
        model, params, free, (*country.fixed, *other_fixed(model, params, taken, values)), country
    )


def country_targets(chosen: CountryModel) -> Statistics:
    """The word `default` among the targets stands for the usual ones."""
    usual = TARGETS + SHOCK_TARGETS if Path(chosen.model).stem == "soe-shocks" else TARGETS
    return Statistics(
        [name for item in chosen.targets or usual for name in (usual if item == "default" else [item])]
    )


def untargeted_moments(series: list[str], targets: Statistics) -> Statistics:
    return usual_moments(series, targets, ["std(c)/std(y)"] if {"c", "y"} <= set(series) else [])


def pins(data: CountryData, source: str) -> list[str]:
    """`source` names the user's own files first, if there are any, and then each published source."""
    return pinned_source(data.source, source.split("; ")[1 if data.data else 0 :])


def free_parameters(model: CompiledModel, chosen: Mapping[str, Bounds | None]) -> tuple[FreeParameter, ...]:
    usual = {name: known.bounds for name, known in _RANGES.items()}
    usual |= {item.name: (item.lower, item.upper) for item in model.estimated}
    free = []
    for name, given in chosen.items():
        model.position(name)
        if not (bounds := given or usual.get(name)):
            raise SettingsError(f"{name} has no bounds to be estimated within. Write --free {name}=LOW,HIGH.")
        if (known := _RANGES.get(name)) and (bounds[0] < known.lower or bounds[1] > known.upper):
            raise SettingsError(
                f"The bounds of {name} are out of range: they must lie between {known.lower:g} and "
                f"{known.upper:g}."
            )
        typical, scale = _TYPICAL.get(name, (None, None))
        fits = typical and not given and bounds[0] < typical[0] and typical[1] < bounds[1]
        if fits and (scale is None or scale in model.steady_names):
            free.append(FreeParameter(name, *bounds, typical, scale))
        else:
            free.append(FreeParameter(name, *bounds))
    return tuple(free)


def _with_given_values(
    data: CountryData, values: Mapping[str, float], free: list[str], model: CompiledModel
) -> CountryData:
    """--set alpha and --set rstar mean the same as --alpha and --rstar; a free one needs no rule."""
    if data.alpha == "investment-share" and (needed := {"delta", "rstar"} & set(free)):
        raise SettingsError(
            f"--alpha investment-share needs a fixed {needed.pop()}. Fix it, or use another rule."
        )
    for name in ("alpha", "rstar"):
        if name in values or name in free:
            if getattr(data, name) != getattr(CountryData(), name):
                flag = "--free" if name in free else "--set"
                raise SettingsError(f"--{name} conflicts with {flag} {name}. Keep one.")
            given: dict[str, Any] = {name: values.get(name, float(model.defaults[model.position(name)]))}
            data = replace(data, **given)
    return data


def check_ranges(model: CompiledModel, values: Mapping[str, float]) -> None:
    bounds = {item.name: (item.lower, item.upper) for item in model.estimated}
    for name, value in values.items():
        model.position(name)
        if name in _RANGES and not (known := _RANGES[name]).lower < value < known.upper:
            raise SettingsError(
                f"{name} = {value:g} is out of range: it must lie strictly between {known.lower:g} and "
                f"{known.upper:g}.{known.advice}"
            )
        lower, upper = bounds.get(name, (-inf, inf))
        if not lower - 1e-10 <= value <= upper:  # a bound such as 1e-12 stands for zero
            raise SettingsError(
                f"{name} = {value:g} is out of range: it must lie between {lower:g} and {upper:g}."
            )


def _if_left_out(model: CompiledModel, fixed: Sequence[Fixed], chosen: CountryModel) -> tuple[Caution, ...]:
    """Naming one of the usual parameters in --free stops the others from being estimated."""
    usual = {item.name for item in model.estimated}
    left = [item for item in fixed if item.parameter in usual and item.rule == OWN_VALUE]
    if not left:
        return ()
    whose = "the textbook's calibration for Canada" if chosen.model == "soe" else f"the file of {model.name}"
    return (
        Caution(
            "left-at-default",
            f"Only the parameters named by --free are estimated. From {whose}, and not from these data, the "
            "run "
            f"takes {listed(f'{item.name} = {item.value:g}' for item in left)}. Add --free or --set for "
            "each.",
        ),
    )


def _if_little_consumption(fixed: Sequence[Fixed]) -> str:
    """A steady state needs c/y above the disutility of work, which is (1 − α)/ω of output, with ω > 1."""
    values = {item.name: item.value for item in fixed}
    if not {"alpha", "rstar", "delta", "tby"} <= values.keys():
        return ""
    alpha, rstar, delta, tby = (values[name] for name in ("alpha", "rstar", "delta", "tby"))
    investment = delta * alpha / (rstar + delta)
    if 1 - investment - tby > 1 - alpha:
        return ""
    return (
        f"With alpha = {alpha:.3g} and r* = {rstar:.1%}, the model invests {investment:.0%} of output, and "
        f"the trade balance takes {tby:.0%}, which leaves little or nothing to consume. Lower alpha "
        "(--alpha investment-share, or a number such as --alpha 0.32) or the trade balance (--set tby=...)."
    )


def _if_own_model(chosen: CountryModel) -> tuple[Caution, ...]:
    if chosen.model in ("soe", "soe-shocks"):
        return ()
    return (
        Caution(
            "assumed-units",
            f"{chosen.model} is taken to follow soe: y, c, i and h are logs, and tby is a ratio. "
            "If they are not, these estimates are wrong; describe the model in a job file instead.",
        ),
    )
