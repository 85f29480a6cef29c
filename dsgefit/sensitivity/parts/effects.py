"""Derivatives as percentage changes of the estimates, which tables, figures and sentences share."""

from collections.abc import Mapping
from typing import NamedTuple

from dsgefit.fit.parts.common import product_symbol
from dsgefit.stored.result import Content

Matrix = dict[str, dict[str, float | None]]
"""By cause, then by what it moves."""


class Estimate(NamedTuple):
    value: float
    in_percent: bool  # false near zero or on a bound, where a percentage change says nothing
    to_moments: Mapping[str, float | None]
    to_fixed: Mapping[str, float | None]


def estimates(content: Content) -> dict[str, Estimate]:
    """The parameters, then their products that are free of units, each under the name that it is shown by."""
    found = {
        name: Estimate(
            row["estimate"],
            not row["at_bound"] and name not in content["near_zero"]["parameters"],
            content["to_moments"][name],
            content["to_fixed"][name],
        )
        for name, row in content["parameters"].items()
    }
    return found | {
        product_symbol(name, row["times"]).name: Estimate(
            row["estimate"], found[name].in_percent, row["to_moments"], row["to_fixed"]
        )
        for name, row in content["scale_free"].items()
    }


def target_effects(content: Content) -> Matrix:
    """The % change of each estimate when one target rises by its step."""
    every = estimates(content)
    return {
        target: {name: _percent(each, each.to_moments[target], step) for name, each in every.items()}
        for target, step in content["target_steps"].items()
    }


def fixed_effects(content: Content) -> Matrix:
    """The % change of each estimate when one fixed parameter rises by its step."""
    every = estimates(content)
    return {
        fixed: {name: _percent(each, each.to_fixed[fixed], row["step"]) for name, each in every.items()}
        for fixed, row in content["fixed_steps"].items()
    }


def comparable_names(content: Content) -> list[str]:
    """Each parameter, in the form that means the same under another calibration."""
    products = content["scale_free"]
    return [
        product_symbol(name, products[name]["times"]).name if name in products else name
        for name in content["parameters"]
    ]


def has_errors(content: Content) -> bool:
    return content["moments"][0]["data_se"] is not None


def _percent(estimate: Estimate, derivative: float | None, step: float) -> float | None:
    if derivative is None or not estimate.in_percent or not step:
        return None
    return 100 * derivative * step / abs(estimate.value)
