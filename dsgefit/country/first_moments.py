"""The parameters that follow from the data's means, by the rules that the model declares."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from data_pipeline.arithmetic import Arithmetic
from data_pipeline.arrays import Floats
from data_pipeline.errors import DataError, ModelError, SettingsError, suggest
from data_pipeline.moments.targets import FirstMoments
from dsgefit.country.declared import Declared
from dsgefit.fit.job import Fixed
from estimation.models.declaration import Ends

MEANS = ("labour_share", "investment_share", "consumption_share", "us_real_rate", "trade_balance")
"""The series whose means a rule may use."""

_IN_WORDS = {
    "labour-share": "1 - mean labour share",
    "investment-share": "from the mean investment share",
    "fed": "mean Fed funds rate less US inflation",
    "trade-balance": "mean trade balance over output",
}


@dataclass(frozen=True)
class Rules:
    """Maps means to parameters, for the sample and for each of its bootstrap draws."""

    names: Mapping[str, str]  # of each parameter's rule, such as "labour-share"
    formulas: Mapping[str, Arithmetic]  # in the order in which they are computed
    constants: Mapping[str, float]  # the fixed parameters
    valid: Mapping[str, Ends]

    @property
    def means(self) -> list[str]:
        """Those of the MEANS that the rules use."""
        return [name for name in MEANS if any(name in formula.names for formula in self.formulas.values())]

    def values(self, means: Mapping[str, Floats]) -> dict[str, Floats]:
        known = {**self.constants, **means}
        for name, formula in self.formulas.items():
            known[name] = formula.evaluate(known)
        return {name: np.asarray(known[name]) for name in self.formulas}

    def __call__(self, means: Mapping[str, Floats]) -> dict[str, Floats]:
        """The `values`, with NaN where a parameter makes no sense."""
        return {
            name: np.where((self.valid[name][0] < value) & (value < self.valid[name][1]), value, np.nan)
            for name, value in self.values(means).items()
        }


def choose_rules(
    declared: Declared, asked: Mapping[str, str], constants: Mapping[str, float], taken: Collection[str]
) -> Rules:
    """For each parameter that is not `taken`, the rule `asked` for, or else the first that is declared.

    `constants` are the values of the parameters that stay fixed during the search.
    """
    model, names, formulas = declared.model, {}, {}
    for parameter, rules in declared.country.first_moments.items():
        if parameter in taken or parameter not in model.parameters or not rules:
            continue
        name = asked.get(parameter, next(iter(rules)))
        if name not in rules:
            raise SettingsError(f"{model.name} has no rule {name} for {parameter}. {suggest(name, rules)}")
        formula = Arithmetic(rules[name], f"the rule for {parameter}")
        for needed in formula.names:
            if needed in MEANS or needed in constants or needed in formulas:
                continue
            if needed in model.parameters:
                raise SettingsError(
                    f"--{parameter} {name} needs a fixed {needed}. Fix it, or use another rule."
                )
            raise ModelError(
                f"The rule for {parameter} in {model.name} uses {needed}, which is neither a parameter nor a "
                f"mean of the data. {suggest(needed, [*MEANS, *model.parameters])}"
            )
        names[parameter], formulas[parameter] = name, formula
    valid = {parameter: declared.declaration.parameter(parameter).valid for parameter in formulas}
    return Rules(names, formulas, constants, valid)


def apply_rules(
    rules: Rules, series: Mapping[str, Floats], span: str
) -> tuple[tuple[Fixed, ...], FirstMoments | None]:
    """The parameters at the means of `series`, and what the bootstrap needs to compute them again."""
    if lacking := [name for name in rules.means if name not in series]:
        raise DataError(
            f"The model sets a parameter from the mean {lacking[0].replace('_', ' ')}, which the data lack. "
            "Give the parameter a value with --set."
        )
    used = {name: series[name] for name in rules.means}
    means = {name: values.mean() for name, values in used.items()}
    values = {name: float(value) for name, value in rules.values(means).items()}
    for name, value in values.items():
        if not rules.valid[name][0] < value < rules.valid[name][1]:
            raise DataError(_senseless(name, value, rules, span))
    fixed = tuple(Fixed(name, name, values[name], _in_words(rules, name), from_data=True) for name in values)
    return fixed, FirstMoments(used, rules, tuple(sorted(values))) if used else None


def _in_words(rules: Rules, parameter: str) -> str:
    return _IN_WORDS.get(rules.names[parameter], f"{rules.formulas[parameter].text}, at the data's means")


def _senseless(parameter: str, value: float, rules: Rules, span: str) -> str:
    rule, (lower, upper) = rules.names[parameter], rules.valid[parameter]
    if rule == "fed" and value <= 0:
        return (
            f"The US real interest rate averages {100 * value:.2f}% over {span}, and with r* <= 0 the "
            "model has no steady state. Give a positive rate, such as --rstar 0.04, or a longer sample."
        )
    outside = f"of {value:.3g}, which is not between {lower:g} and {upper:g}"
    if parameter == "alpha":
        return (
            f"The rule --alpha {rule} gives a capital share {outside}. Use the other rule, or a number such "
            "as --alpha 0.32."
        )
    return f"The rule {rule} gives {parameter} a value {outside}. Give it another with --set."
