"""What a solution's reader should be told: notices on how it was made, and warnings where it is doubtful."""

from collections.abc import Iterator, Sequence

import numpy as np

from data_pipeline.arrays import Floats
from data_pipeline.cautions import Caution
from data_pipeline.moments.filters import Filter, parse_filter
from data_pipeline.prose import listed
from dsgefit.solve.record import SolutionRecord
from estimation.solver.compiled import CompiledModel
from estimation.solver.dynamics import Dynamics
from estimation.status import UNIT_TOLERANCE

_RULE_ERROR = 1e-6


def search_notice(model: CompiledModel, params: Floats, levels: Floats) -> list[str]:
    if model.numerical is None:
        return []
    flipped = np.flatnonzero((model.numerical.initval(params[None])[0] * levels < 0)[: model.declared])
    notice = "The steady state was found numerically from initval. If there are several, this is one of them."
    if len(flipped):
        notice += f" Its sign differs from initval's for {listed(model.variables[j] for j in flipped)}."
    return [notice]


def frequency_notice(text: str, filter: Filter) -> list[Caution]:
    if ":" in text or not filter.options:
        return []
    quarterly = ",".join(f"{option:g}" for option in parse_filter(text, 4).options)
    notice = (
        f"Without its numbers, the filter is the annual one: {filter.label}. "
        f"For quarters, use {filter.kind}:{quarterly}."
    )
    return [Caution("annual-filter", notice)]


def order_warnings(model: CompiledModel, order: int) -> Iterator[Caution]:
    """At first order, the file's reader gives this warning."""
    asked = model.requested.order or 1
    if 1 < order < asked and any(warning.code == "higher-order" for warning in model.warnings):
        advice = "Use --order 3." if order < 3 else "No higher one is available."
        yield Caution("higher-order", f"The file asks for order {asked}, and this is order {order}. {advice}")


def detrended_warning(deflated: Sequence[str], filter: Filter, advice: str) -> Iterator[Caution]:
    """`deflated` are variables with a declared trend that is left out."""
    if deflated and filter.removes_trends:
        yield Caution(
            "detrended-filtered",
            f"The filter applies to the detrended {listed(deflated, 6)}, as in Dynare. Filtered data also "
            f"hold the movements of the trend. {advice}",
        )


def rule_warnings(dynamics: Dynamics, error: float) -> Iterator[Caution]:
    """`error` is the relative error that rounding may leave in the decision rules."""
    if error > _RULE_ERROR:
        yield Caution(
            "rules-cancel",
            "The decision rules have large terms that nearly cancel, so rounding may put responses and "
            f"moments off by a relative {error:.0e} or more. "
            "Make a difference of two large states, such as net worth, a variable and lag that instead.",
        )
    if not dynamics.Z.any():
        yield Caution(
            "no-shocks",
            "No shock moves the model, so every variance and response is zero. Give the shocks a size in a "
            "shocks block, or as in --set 'stderr(e)=0.01'.",
        )


def moment_warnings(record: SolutionRecord) -> Iterator[Caution]:
    """Why some variables have no moments."""
    missing = [name for name, std in record.std.items() if np.isnan(std)]
    has_root = record.determinacy.unit_roots > 0
    if trending := [name for name in missing if has_root and np.isnan(record.mean[name])]:
        text = (
            f"The solution has a unit root (a modulus within {UNIT_TOLERANCE:g} of 1). Non-stationary, and "
            f"so without moments: {listed(trending)}. The other moments and all responses are valid."
        )
        if not parse_filter(record.settings.filter).removes_trends:
            text += " A filter such as --filter hp:1600 removes a single unit root."
        if record.order > 1:
            text += " Above first order that holds only where the root enters linearly, as in a log price."
        yield Caution("unit-root", text)
    if lost := [name for name in missing if name not in trending]:
        yield Caution(
            "overflow",
            f"The moments of {listed(lost)} are too large to compute. Check the shocks' sizes and units.",
        )
