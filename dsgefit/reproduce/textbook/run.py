"""The published calibration for Canada, computed again and set beside the published figures."""

from collections.abc import Mapping

import numpy as np

from data_pipeline.cautions import Caution
from data_pipeline.moments.statistics import Statistics
from data_pipeline.moments.targets import Targets
from dsgefit.country.declared import load_declared
from dsgefit.country.parameters import check_ranges, free_parameters
from dsgefit.fit.parameters import parameter_row
from dsgefit.options.echo import as_flags
from dsgefit.options.groups import Changes, Machine
from dsgefit.reproduce.textbook.record import (
    PublishedMoment,
    PublishedParameter,
    Target,
    TextbookRecord,
    Tolerances,
)
from dsgefit.reproduce.textbook.result import Reproduction
from dsgefit.stored.provenance import provenance
from dsgefit.workers.machine import working
from estimation.moments.analytic import AnalyticMoments
from estimation.moments.observed import Link
from estimation.search.multistart import Fit, fit
from estimation.study import Estimator, Study

CITATIONS = (
    'Mendoza, Enrique G. (1991), "Real Business Cycles in a Small Open Economy", American Economic '
    "Review 81(4).",
    'Schmitt-Grohé, Stephanie and Martín Uribe (2003), "Closing Small Open Economy Models", Journal of '
    "International Economics 61(1).",
    "Uribe, Martín and Stephanie Schmitt-Grohé (2017), Open Economy Macroeconomics, Princeton University "
    "Press, chapter 4.",
)

# For each series: std in percent, autocorrelation and correlation with output, in the data and in the model.
_TABLE = {
    "y": ((2.81, 0.62, 1), (3.08, 0.62, 1)),
    "c": ((2.46, 0.70, 0.59), (2.71, 0.78, 0.84)),
    "i": ((9.82, 0.31, 0.64), (9.04, 0.07, 0.67)),
    "h": ((2.02, 0.54, 0.80), (2.12, 0.62, 1)),
    "tby": ((1.87, 0.66, -0.13), (1.78, 0.51, -0.04)),
    "cay": ((np.nan,) * 3, (1.45, 0.32, 0.05)),
}
_PUBLISHED = {
    name: (data, model)
    for x, sides in _TABLE.items()
    for name, data, model in zip((f"std({x})", f"autocorr({x},1)", f"corr({x},y)"), *sides, strict=True)
}

# The published parameters do not minimise the distance. These, found with another solver, match the five
# targets exactly when the steady-state tb/y stays at its published value.
_EXACT_FIT = {"omega": 1.391089, "phi": 0.0174614, "psi": 0.00107783, "rho": 0.387756, "eta": 0.0112279}
_PERCENT = {name: Link(name, 100) for name in _TABLE}
_TOLERANCES = Tolerances(moments=0.005, parameters=1e-4)  # the table has two decimals


def textbook(changes: Changes) -> Reproduction:
    """The table beside ours, and the five parameters estimated from its targets."""
    soe = load_declared("soe", {})
    model = soe.model
    check_ranges(soe, changes.set)
    params = parameter_row(model, changes.set, {})
    values = dict(zip(model.parameters, params.tolist(), strict=True))
    ours = AnalyticMoments(model, Statistics(list(_PUBLISHED)), _PERCENT)(params[None])[0][0]
    moments = tuple(
        PublishedMoment(name, data, published, value, bool(abs(value - published) <= _TOLERANCES.moments))
        for (name, (data, published)), value in zip(_PUBLISHED.items(), ours, strict=True)
    )
    tby = float(model.steady_values(["tby"], params[None])[0, 0])
    found = _estimate(values, tby)
    parameters = {
        name: PublishedParameter(
            published=model.defaults[model.position(name)],
            estimate=estimate,
            expected=expected,
            matches=bool(abs(estimate / expected - 1) <= _TOLERANCES.parameters),
        )
        for (name, expected), estimate in zip(_EXACT_FIT.items(), found.theta, strict=True)
    }
    missed = [row.name for row in moments if not row.matches]
    missed += [name for name, row in parameters.items() if not row.matches]
    warning = Caution("not-reproduced", f"These do not match the published figures: {', '.join(missed)}.")
    record = TextbookRecord(
        matches=not missed,
        mismatches=tuple(missed),
        fixed={name: x for name, x in values.items() if name.isidentifier() and name not in _EXACT_FIT},
        moments=moments,
        parameters=parameters,
        targets=tuple(map(Target, soe.country.targets, found.study.targets.values, found.best.moments[0])),
        tby=tby,
        objective=found.objective,
        tolerances=_TOLERANCES,
        citations=CITATIONS,
        warnings=(warning,) if missed else (),
        provenance=provenance(["reproduce", *(as_flags(changes) or ())], model_hash=model.digest),
    )
    return Reproduction(record)


def _estimate(values: Mapping[str, float], tby: float) -> Fit:
    soe = load_declared("soe", {"MATCH_TRADE_BALANCE": "1"})
    model, names = soe.model, soe.country.targets
    given = {name: value for name, value in values.items() if name != "dbar"}
    params = parameter_row(model, given | {"tb_share": tby}, {})
    targets = Targets(Statistics(names), np.array([_PUBLISHED[name][0] for name in names]))
    free = free_parameters(soe, dict.fromkeys(_EXACT_FIT))
    with working(Machine()) as workers:
        return fit(Study(model, params, free, targets, _PERCENT, Estimator(weights="identity")), workers)
