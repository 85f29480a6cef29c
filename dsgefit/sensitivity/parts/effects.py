"""Derivatives as percentage changes of the estimates, which tables, figures and sentences share."""

from collections.abc import Mapping
from math import isfinite, nan
from typing import NamedTuple

from dsgefit.fit.parts.common import product_symbol
from dsgefit.sensitivity.record import Matrix, SensitivityRecord


class Estimate(NamedTuple):
    value: float
    in_percent: bool  # false near zero or on a bound, where a percentage change says nothing
    to_moments: Mapping[str, float]
    to_fixed: Mapping[str, float]


def estimates(record: SensitivityRecord) -> dict[str, Estimate]:
    """The parameters, then their products that are free of units, each under the name that it is shown by."""
    found = {
        name: Estimate(
            row.estimate,
            name not in record.held and name not in record.near_zero.parameters,
            record.to_moments[name],
            record.to_fixed[name],
        )
        for name, row in record.parameters.items()
    }
    return found | {
        product_symbol(name, row.times).name: Estimate(
            row.estimate, found[name].in_percent, row.to_moments, row.to_fixed
        )
        for name, row in record.scale_free.items()
    }


def target_effects(record: SensitivityRecord) -> Matrix:
    """By target, the % change of each estimate when that target rises by its step."""
    every = estimates(record)
    return {
        target: {name: _percent(each, each.to_moments[target], step) for name, each in every.items()}
        for target, step in record.target_steps.items()
    }


def fixed_effects(record: SensitivityRecord) -> Matrix:
    """By fixed parameter, the % change of each estimate when it rises by its step."""
    every = estimates(record)
    return {
        fixed: {name: _percent(each, each.to_fixed[fixed], row.step) for name, each in every.items()}
        for fixed, row in record.fixed_steps.items()
    }


def comparable_names(record: SensitivityRecord) -> list[str]:
    """Each parameter, in the form that means the same under another calibration."""
    products = record.scale_free
    return [
        product_symbol(name, products[name].times).name if name in products else name
        for name in record.parameters
    ]


def has_errors(record: SensitivityRecord) -> bool:
    return isfinite(record.moments[0].data_se)


def _percent(estimate: Estimate, derivative: float, step: float) -> float:
    if not estimate.in_percent or not step:
        return nan
    return 100 * derivative * step / abs(estimate.value)
