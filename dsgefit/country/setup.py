"""All that precedes a country's estimation: its model, its sample, and the tier of each parameter."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from data_pipeline.arrays import Floats
from data_pipeline.cautions import Caution
from data_pipeline.country import CountrySeries
from data_pipeline.errors import SettingsError
from data_pipeline.moments.statistics import Statistics
from data_pipeline.moments.targets import FirstMoments, Sample, Targets
from data_pipeline.prose import listed
from dsgefit.country.data import RATIOS, origin_of, ratios_of, read_series, sample_of, with_real_rate
from dsgefit.country.declared import Declared, load_declared, with_usual
from dsgefit.country.first_moments import apply_rules, choose_rules
from dsgefit.country.options import CountryData, CountryModel
from dsgefit.country.parameters import Asked, Given, free_parameters, given_values
from dsgefit.country.verdicts import CONSUMPTION
from dsgefit.fit.job import Fixed, Origin, usual_moments
from dsgefit.fit.parameters import choose_free, model_for, other_fixed, parameter_row
from dsgefit.fit.targets import with_functions
from dsgefit.options import spec
from dsgefit.options.groups import Fitting
from estimation.parameters import FreeParameter

_SHOWN_AS = {"tb_share": "tby"}  # in results, as in options
_NO_LABOUR_SHARE = Caution(
    "no-labour-share",
    "The data have no labour share for the whole sample, so alpha comes from the investment share. "
    "Choose it yourself with --alpha.",
)


@dataclass(frozen=True)
class Setup:
    declared: Declared
    params: Floats
    free: tuple[FreeParameter, ...]
    fixed: tuple[Fixed, ...]
    sample: Sample
    origin: Origin
    shares: Mapping[str, float]  # the data's mean ratios to output: i/y, c/y, tb/y and the labour share
    targets: Targets

    @property
    def untargeted(self) -> Statistics:
        series = [name for name in self.sample.series if name in self.declared.links]
        return usual_moments(series, self.targets.statistics, [CONSUMPTION] if "c" in series else [])


def country_model(options: Mapping[str, Any]) -> Declared:
    """The model that the options of `calibrate` ask for. It is the same for every country."""
    chosen, fitting = spec.chosen(CountryModel, options), spec.chosen(Fitting, options)
    named = Asked.of(chosen, fitting.dependent).named
    own_debt = "dbar" in named  # otherwise debt follows the data's trade balance
    declared = load_declared(chosen.model, {"MATCH_TRADE_BALANCE": str(int(not own_debt)), **chosen.defines})
    return replace(declared, model=model_for(declared.model, named, fitting.order))


def country_setup(options: Mapping[str, Any], declared: Declared | None = None) -> Setup:
    """`options` are those of `calibrate`. Giving their `country_model` spares reading it again."""
    data, chosen = spec.chosen(CountryData, options), spec.chosen(CountryModel, options)
    declared = declared or country_model(options)
    model, asked = declared.model, Asked.of(chosen, spec.chosen(Fitting, options).dependent)
    given = given_values(declared, data, asked)
    country = read_series(data, need_labour_share=given.rules.get("alpha") == "labour-share")

    # The parameters that are estimated.
    held = declared.country.need_hours if country.labour == "none" else ()
    usual = [item.name for item in model.estimated if item.name not in (*held, *given.values)]
    free = free_parameters(declared, choose_free(usual, asked.free, {*given.values, *asked.dependent}))
    bounds = {parameter.name: (parameter.lower, parameter.upper) for parameter in free}
    moving = {*bounds, *asked.dependent}

    # Those that follow from the data's means, and the rest.
    country, from_data, first = _first_moments(declared, given, moving, country, data.source)
    values = given.converted | given.values | {item.parameter: item.value for item in from_data}
    params = parameter_row(model, values, bounds, asked.dependent)
    others = other_fixed(model, params, {*moving, *(item.parameter for item in from_data)}, given.values)
    left_out = [item for item in others if item.parameter in usual]
    fixed = _as_shown([*from_data, *others], declared, given.sources)

    sample = sample_of(country, data, first)
    wanted = with_usual(list(chosen.targets), declared.usual_targets(sample.series, bounds))
    statistics = Statistics(with_functions(wanted, sample))
    _check_targets(statistics, sample, country)
    origin = origin_of(country, sample, [*declared.warnings, *_if_left_out(declared, left_out)])
    shares = {RATIOS[name]: float(ratio.mean()) for name, ratio in ratios_of(country).items()}
    return Setup(declared, params, free, fixed, sample, origin, shares, sample.targets(statistics))


def _first_moments(
    declared: Declared, given: Given, moving: set[str], country: CountrySeries, source: str | None
) -> tuple[CountrySeries, tuple[Fixed, ...], FirstMoments | None]:
    """What `apply_rules` gives, and the country with the sources and warnings that its rules add."""
    model, names, series = declared.model, dict(given.rules), ratios_of(country)
    if names.get("alpha") == "labour-share" and "labour_share" not in series:
        names["alpha"] = "investment-share"
        country = replace(country, warnings=(*country.warnings, _NO_LABOUR_SHARE))
    own = dict(zip(model.parameters, model.defaults.tolist(), strict=True))
    constants = {name: x for name, x in (own | given.converted | given.values).items() if name not in moving}
    rules = choose_rules(declared, names, constants, {*moving, *given.values})
    if "us_real_rate" in rules.means:
        country, series["us_real_rate"] = with_real_rate(country, source)
    return country, *apply_rules(rules, series, f"{country.dates[0]}-{country.dates[-1]}")


def _as_shown(fixed: list[Fixed], declared: Declared, sources: Mapping[str, str]) -> tuple[Fixed, ...]:
    """The parameters that have rules come first, whatever sets them in this run."""
    shown = {}
    for item in fixed:
        rule = item.rule if item.from_data else sources.get(item.parameter, item.rule)
        shown[item.parameter] = item._replace(name=_SHOWN_AS.get(item.name, item.name), rule=rule)
    first = [name for name in sorted(declared.country.first_moments) if name in shown]
    return tuple(shown[name] for name in dict.fromkeys([*first, *shown]))


def _check_targets(statistics: Statistics, sample: Sample, country: CountrySeries) -> None:
    for name, about in zip(statistics.names, statistics.descriptions, strict=True):
        if "h" in about.series and country.labour == "none":
            raise SettingsError(f"The target {name} needs hours, and this run has none. Leave it out.")
        levels = [series for series in about.series if series != "tby"]
        if about.kind in ("mean", "product") and levels and sample.filters["y"].kind != "difference":
            raise SettingsError(
                f"{name} depends on the units of the data, which the model does not share. Match mean(tby), "
                "a share such as 'mean(i) - mean(y)', or mean growth with --filter difference."
            )


def _if_left_out(declared: Declared, left: list[Fixed]) -> list[Caution]:
    """Naming one of the usual parameters in --free stops the others from being estimated."""
    if not left:
        return []
    whose = declared.country.values_from or f"the file of {declared.model.name}"
    values = listed(f"{item.name} = {item.value:g}" for item in left)
    text = (
        f"Only the parameters named by --free are estimated. From {whose}, and not from these data, the run "
        f"takes {values}. Add --free or --set for each."
    )
    return [Caution("left-at-default", text)]
