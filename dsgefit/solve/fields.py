"""The fields of a solution, with its notices and warnings."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from data_pipeline.arrays import Bools, Floats
from data_pipeline.moments.filters import Filter, parse_filter
from data_pipeline.prose import listed
from estimation.solver.compiled import CompiledModel
from estimation.solver.dynamics import Dynamics
from estimation.solver.qz import FirstOrder, is_stable, is_unit
from estimation.solver.variances import Variances
from estimation.status import UNIT_TOLERANCE, Status

_RULE_ERROR = 1e-6


def by_name(names: Sequence[str], values: Floats) -> dict[str, Any]:
    """The leading rows of `values` by name; any others are auxiliary variables."""
    return dict(zip(names, values.tolist(), strict=False))


def determinacy_fields(model: CompiledModel, solution: FirstOrder, stationary: Bools) -> dict[str, Any]:
    roots = solution.roots
    return {
        "verdict": "unique" if solution.status == Status.OK else "unit root",
        "predetermined": len(model.states),
        "forward_looking": len(model.forward),
        "stable_roots": is_stable(roots).sum(),
        "unit_roots": is_unit(roots).sum(),
        "unstable_roots": (~is_stable(roots)).sum(),
        "roots": [{"modulus": abs(root), "real": root.real, "imaginary": root.imag} for root in roots],
        "non_stationary": [model.variables[j] for j in np.flatnonzero(~stationary[: model.declared])],
    }


def statistics_fields(declared: Sequence[str], shocks: Sequence[str], moments: Variances) -> dict[str, Any]:
    std = np.sqrt(np.maximum(moments.covariance.diagonal(), 0))
    moving = np.where(std > 0, std, np.nan)
    total = moments.by_shock.sum(axis=1, keepdims=True)
    shares = moments.by_shock / np.where(total > 0, total, np.nan)
    correlation = np.clip(moments.covariance / moving / moving[:, None], -1, 1)
    return {
        "std": by_name(declared, std),
        "autocorrelation": by_name(declared, moments.autocovariances / moving[:, None] ** 2),
        "correlation": {
            name: by_name(declared, row) for name, row in zip(declared, correlation, strict=False)
        },
        "variance_decomposition": {
            name: by_name(shocks, row) for name, row in zip(declared, shares, strict=False)
        },
    }


def search_notice(model: CompiledModel, params: Floats, levels: Floats) -> list[str]:
    if model.numerical is None:
        return []
    flipped = np.flatnonzero((model.numerical.initval(params[None])[0] * levels < 0)[: model.declared])
    notice = "The steady state was found numerically from initval. If there are several, this is one of them."
    if len(flipped):
        notice += f" Its sign differs from initval's for {listed(model.variables[j] for j in flipped)}."
    return [notice]


def frequency_notice(text: str, filter: Filter) -> list[str]:
    if ":" in text or not filter.options:
        return []
    quarterly = ",".join(f"{option:g}" for option in parse_filter(text, 4).options)
    return [
        f"A model does not state its frequency, so the filter is the annual one: {filter.label}. "
        f"For quarters, use --filter {filter.kind}:{quarterly}."
    ]


def overflow_warning(declared: Sequence[str], moments: Variances) -> list[str]:
    lost = np.isnan(moments.covariance.diagonal()) & moments.stationary
    if not (names := [name for name, is_lost in zip(declared, lost, strict=False) if is_lost]):
        return []
    return [f"The moments of {listed(names)} are too large to compute. Check the shocks' sizes and units."]


def solution_warnings(determinacy: Mapping[str, Any], dynamics: Dynamics, error: float) -> list[str]:
    messages = []
    if error > _RULE_ERROR:
        messages.append(
            "The decision rules have large terms that nearly cancel, so rounding may put responses and "
            f"moments off by a relative {error:.0e} or more. "
            "Make a difference of two large states, such as net worth, a variable and lag that instead."
        )
    if determinacy["non_stationary"]:
        messages.append(
            f"The solution has a unit root (a modulus within {UNIT_TOLERANCE:g} of 1). Non-stationary, and "
            f"so without moments: {listed(determinacy['non_stationary'])}. "
            "The other moments and all responses are valid."
        )
    if not dynamics.Z.any():
        messages.append(
            "No shock moves the model, so every variance and response is zero. Give the shocks a size in a "
            "shocks block, or as in --set 'stderr(e)=0.01'."
        )
    return messages
