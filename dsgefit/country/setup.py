"""All that precedes a country's estimation: its model, its sample, and the tier of each parameter."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from data_pipeline.arrays import Floats
from data_pipeline.cautions import Caution
from data_pipeline.country import CountrySeries
from data_pipeline.errors import SettingsError
from data_pipeline.moments.statistics import Statistics
from data_pipeline.moments.targets import Sample, Targets
from data_pipeline.prose import listed
from dsgefit.country.data import RATIOS, origin_of, ratios_of, read_series, sample_of, with_real_rate
from dsgefit.country.declared import Declared, load_declared
from dsgefit.country.first_moments import SHOWN_AS, apply_rules, choose_rules
from dsgefit.country.options import CountryData, CountryModel
from dsgefit.country.parameters import Asked, check_ranges, for_frequency, free_parameters, rules_and_numbers
from dsgefit.country.verdicts import CONSUMPTION
from dsgefit.fit.job import Fixed, Origin, usual_moments
from dsgefit.fit.parameters import OWN_VALUE, choose_free, model_for, other_fixed, parameter_row
from dsgefit.options.groups import Fitting
from estimation.parameters import FreeParameter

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


def country_setup(data: CountryData, chosen: CountryModel, fitting: Fitting) -> Setup:
    asked = Asked.of(chosen, fitting.dependent)
    own_debt = "dbar" in asked.named  # otherwise debt follows the data's trade balance
    declared = load_declared(chosen.model, {"MATCH_TRADE_BALANCE": str(int(not own_debt)), **chosen.defines})
    model = model_for(declared.model, asked.named, fitting.order)
    declared = replace(declared, model=model)
    rule_names, numbers = rules_and_numbers(data, asked)
    check_ranges(declared, {**asked.values, **numbers})
    converted = for_frequency(declared, data.frequency)
    sources = dict.fromkeys(converted, f"{OWN_VALUE}, for a quarter")
    if data.frequency == "quarterly" and "rstar" in numbers:
        sources["rstar"] = f"given as {numbers['rstar']:g} a year"
        numbers["rstar"] = (1 + numbers["rstar"]) ** 0.25 - 1
    given = {**asked.values, **numbers}

    usual = [item.name for item in model.estimated if item.name not in numbers]
    country = read_series(data, rule_names.get("alpha") == "labour-share" and "alpha" not in usual)
    if country.labour == "none":
        usual = [name for name in usual if name not in declared.country.need_hours]
        sources |= dict.fromkeys(declared.country.need_hours, f"{OWN_VALUE}, since the data have no hours")
    if rule_names.get("alpha") == "labour-share" and "labour_share" not in country.frame:
        rule_names["alpha"] = "investment-share"
        country = replace(country, warnings=(*country.warnings, _NO_LABOUR_SHARE))
    free = free_parameters(declared, choose_free(usual, asked.free, {*given, *asked.dependent}))
    bounds = {parameter.name: (parameter.lower, parameter.upper) for parameter in free}
    moving = {*bounds, *asked.dependent}

    values = dict(zip(model.parameters, model.defaults.tolist(), strict=True)) | converted | given
    constants = {name: value for name, value in values.items() if name not in moving}
    rules = choose_rules(declared, rule_names, constants, {*moving, *given})
    series = ratios_of(country)
    shares = {RATIOS[name]: float(ratio.mean()) for name, ratio in series.items()}
    if "us_real_rate" in rules.means:
        country, series["us_real_rate"] = with_real_rate(country, data.source)
    from_data, first = apply_rules(rules, series, f"{country.dates[0]}-{country.dates[-1]}")

    params = parameter_row(
        model, converted | given | {item.parameter: item.value for item in from_data}, bounds
    )
    others = [
        item._replace(
            name=SHOWN_AS.get(item.name, item.name),
            rule=item.rule if item.name in asked.values else sources.get(item.name, item.rule),
        )
        for item in other_fixed(model, params, {*moving, *rules.names}, given)
    ]
    # Whatever sets them, the parameters that have rules come first.
    ruled = sorted(declared.country.first_moments)
    fixed = sorted([*from_data, *others], key=lambda item: [*ruled, item.parameter].index(item.parameter))
    sample = sample_of(country, data, first)
    statistics = declared.targets(list(chosen.targets), sample.series, bounds)
    _check_targets(statistics, sample, country)
    origin = origin_of(country, sample)
    left = [item for item in others if item.parameter in usual and item.parameter not in given]
    origin = replace(origin, warnings=(*origin.warnings, *declared.warnings, *_if_left_out(declared, left)))
    return Setup(declared, params, free, tuple(fixed), sample, origin, shares, sample.targets(statistics))


def _check_targets(statistics: Statistics, sample: Sample, country: CountrySeries) -> None:
    for name, about in zip(statistics.names, statistics.descriptions, strict=True):
        if "h" in about.series and country.labour == "none":
            raise SettingsError(f"The target {name} needs hours, and this run has none. Leave it out.")
        levels = [series for series in about.series if series != "tby"]
        if about.kind in ("mean", "product") and levels and sample.filters["y"].kind != "difference":
            raise SettingsError(
                f"{name} depends on the units of the data, which the model does not share. Match mean(tby), a "
                "share such as 'mean(i) - mean(y)', or mean growth with --filter difference."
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
