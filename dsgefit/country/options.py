"""The options of the country commands. `--help` imports this module, so it imports nothing heavy."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import Any

from data_pipeline.errors import SettingsError
from dsgefit.options import checks
from dsgefit.options.groups import (
    FILTER_HELP,
    MODEL_HELP,
    Changes,
    Display,
    Fitting,
    Intervals,
    Machine,
    Series,
    choice,
)
from dsgefit.options.spec import Check, option


def _one_country(name: str, value: Any) -> str:
    if not isinstance(value, str | os.PathLike):
        raise SettingsError(
            f'The country must be one code or name, such as "ARG", not a {type(value).__name__}. '
            "Give your own series as data=..., and several countries to atlas."
        )
    return checks.option_text(value)


def _rule_or_number(*rules: str) -> Check:
    def check(name: str, value: Any) -> str | float:
        rule = str(value).lower().replace("labor", "labour").replace("_", "-")
        return rule if rule in rules else checks.finite_number(name, value, f"{', '.join(rules)} or a number")

    return check


@dataclass(frozen=True, kw_only=True)
class CountryRules:
    """How a country's series are measured, and how the first-moment parameters follow from them."""

    frequency: str = choice(
        "annual", "The length of a period. Quarters need your own --data.", "annual", "quarterly"
    )
    labour: str = choice(
        "hours", "The measure of labour input. With none, omega keeps the model's value.",
        "hours", "employment", "none",
    )  # fmt: skip
    filter: str = option("quadratic", FILTER_HELP, "NAME", checks.text)
    alpha: str | float = option(
        "labour-share", "Where the capital share comes from.", "labour-share|investment-share|NUMBER",
        _rule_or_number("labour-share", "investment-share"),
    )  # fmt: skip
    rstar: str | float = option(
        "fed", "The world real rate: the Fed rate less inflation, or such as 0.04 a year.", "fed|NUMBER",
        _rule_or_number("fed"),
    )  # fmt: skip


@dataclass(frozen=True)
class CountryData(CountryRules, Series):
    """Whose series."""

    country: str | None = option(
        None, "A code or a name: ARG, arg or Argentina.", "COUNTRY", _one_country, positional=True
    )


@dataclass(frozen=True, kw_only=True)
class CountryModel(Changes):
    """Which model, parameters and targets."""

    model: str = option("soe", MODEL_HELP, "MODEL", checks.text)


@dataclass(frozen=True, kw_only=True)
class MomentsOptions(CountryData, CountryModel):
    """All the options of `moments`."""


@dataclass(frozen=True, kw_only=True)
class CalibrateOptions(MomentsOptions, Fitting, Intervals, Display, Machine):
    """All the options of `calibrate`."""
