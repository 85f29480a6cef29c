"""The values that a user gives a country model's parameters, and the bounds of those that are estimated."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from data_pipeline.arithmetic import Arithmetic
from data_pipeline.errors import ModelError, SettingsError
from data_pipeline.prose import listed
from dsgefit.country.declared import Declared
from dsgefit.country.options import CountryModel, CountryRules
from dsgefit.fit.parameters import OWN_VALUE, Bounds, free_names
from estimation.parameters import FreeParameter

_BY_OPTION = ("alpha", "rstar")  # each has an option of its name, for a rule or a number


@dataclass(frozen=True)
class Asked:
    """What the options say of the parameters, under the model's own names."""

    values: Mapping[str, float]
    free: tuple[str, ...]  # NAME or NAME=LOW,HIGH
    dependent: tuple[str, ...]

    @classmethod
    def of(cls, chosen: CountryModel, dependent: Mapping[str, str]) -> "Asked":
        named = {*chosen.set, *free_names(chosen.free), *dependent}
        if len(debt := sorted(named & {"dbar", "tby", "tb_share"})) > 1:
            raise SettingsError(f"{listed(debt)} each determine the steady-state debt. Keep one.")
        if both := sorted(chosen.set.keys() & dependent.keys()):
            raise SettingsError(f"{both[0]} is both set and dependent. Choose one.")
        values = {"tb_share" if name == "tby" else name: value for name, value in chosen.set.items()}
        free = tuple(re.sub(r"^\s*tby\b", "tb_share", item) for item in chosen.free)
        return cls(values, free, tuple(dependent))

    @property
    def named(self) -> list[str]:
        return [*self.values, *free_names(self.free), *self.dependent]


def free_parameters(declared: Declared, chosen: Mapping[str, Bounds | None]) -> tuple[FreeParameter, ...]:
    """Each within the bounds `chosen`, or else those of `estimated_params` or of the declaration."""
    model, declaration = declared.model, declared.declaration
    estimated = {item.name: (item.lower, item.upper) for item in model.estimated}
    free = []
    for name, given in chosen.items():
        model.position(name)
        known = declaration.parameter(name)
        if not (bounds := given or estimated.get(name) or known.bounds):
            raise SettingsError(f"{name} has no bounds to be estimated within. Write --free {name}=LOW,HIGH.")
        if bounds[0] < known.valid[0] or bounds[1] > known.valid[1]:
            raise SettingsError(
                f"The bounds of {name} are out of range: they must lie between {known.valid[0]:g} and "
                f"{known.valid[1]:g}."
            )
        if given:
            free.append(FreeParameter(name, *bounds))
        else:
            free.append(declaration.free_parameter(name, bounds, model.steady_names))
    return tuple(free)


def check_ranges(declared: Declared, values: Mapping[str, float]) -> None:
    """Where no range is declared `valid`, the bounds of the search stand in for it."""
    bounds = {item.name: (item.lower, item.upper) for item in declared.model.estimated}
    for name, value in values.items():
        declared.model.position(name)
        known = declared.declaration.parameter(name)
        if not known.valid[0] < value < known.valid[1]:
            raise SettingsError(
                f"{name} = {value:g} is out of range: it must lie strictly between {known.valid[0]:g} and "
                f"{known.valid[1]:g}. {known.advice}".strip()
            )
        lower, upper = bounds.get(name, (-inf, inf))
        is_inside = lower - 1e-10 <= value <= upper  # a bound such as 1e-12 stands for zero
        if known.valid == (-inf, inf) and not is_inside:
            raise SettingsError(
                f"{name} = {value:g} is out of range: it must lie between {lower:g} and {upper:g}."
            )


class Given(NamedTuple):
    """What is settled before the data are read."""

    rules: dict[str, str]  # that the options choose, by parameter
    values: dict[str, float]  # the user's, for one period of the model
    converted: dict[str, float]  # the model's own values, where the data's period changes them
    sources: dict[str, str]  # in words, for the values that were converted


def given_values(declared: Declared, options: CountryRules, asked: Asked) -> Given:
    """--rstar is a rate for a year, whatever the period is. --set takes a value as it stands."""
    rules, numbers = _rules_and_numbers(options, asked)
    check_ranges(declared, {**asked.values, **numbers})
    converted = _for_frequency(declared, options.frequency)
    sources = {name: f"{OWN_VALUE}, for a quarter" for name in converted if name not in asked.values}
    if options.frequency == "quarterly" and "rstar" in numbers:
        sources["rstar"] = f"given as {numbers['rstar']:g} a year"
        numbers["rstar"] = (1 + numbers["rstar"]) ** 0.25 - 1
    return Given(rules, {**asked.values, **numbers}, converted, sources)


def _rules_and_numbers(options: CountryRules, asked: Asked) -> tuple[dict[str, str], dict[str, float]]:
    """What --alpha and --rstar say, unless --set, --free or --dependent speaks for the parameter."""
    rules, numbers = {}, {}
    for name in _BY_OPTION:
        choice = getattr(options, name)
        if name in asked.named:
            if choice != getattr(CountryRules(), name):
                flag = (
                    "--set"
                    if name in asked.values
                    else "--dependent"
                    if name in asked.dependent
                    else "--free"
                )
                raise SettingsError(f"--{name} conflicts with {flag} {name}. Keep one.")
        elif isinstance(choice, str):
            rules[name] = choice
        else:
            numbers[name] = choice
    return rules, numbers


def _for_frequency(declared: Declared, frequency: str) -> dict[str, float]:
    """The model's own values that change with the length of the data's period."""
    model, period = declared.model, declared.declaration.period
    if period == "quarter" and frequency == "annual":
        raise SettingsError(
            f"A period of {model.name} is a quarter. Give quarterly accounts, with --data and --frequency "
            "quarterly."
        )
    if period == "quarter" or frequency == "annual":
        return {}
    if not declared.country.quarterly:
        raise SettingsError(
            f"{model.name} does not say how its values change from years to quarters. In its comment "
            '`/* dsgefit`, add country.quarterly as soe.mod has it, or write period = "quarter".'
        )
    own, converted = dict(zip(model.parameters, model.defaults, strict=True)), {}
    for name, text in declared.country.quarterly.items():
        if name in own:
            formula = Arithmetic(text, f"the quarterly {name}")
            if unknown := [needed for needed in formula.names if needed not in own]:
                raise ModelError(f"The quarterly {name} of {model.name} uses {unknown[0]}, not a parameter.")
            converted[name] = float(formula.evaluate(own))
    return converted
