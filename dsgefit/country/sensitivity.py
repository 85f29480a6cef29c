"""What a country's sensitivity report adds to that of any fit."""

from collections.abc import Iterator
from functools import partial
from math import isnan
from typing import TYPE_CHECKING, Any

import numpy as np

from data_pipeline.arrays import Floats
from data_pipeline.prose import listed
from dsgefit.report.document import Block, Cell, Figure, Number, Section, Symbol, Table
from dsgefit.report.numbers import format_number
from dsgefit.stored.record import Real, Reals, Record, same_length

if TYPE_CHECKING:
    import matplotlib.figure

    from dsgefit.country.job import CountryJob
    from estimation.search.multistart import Fit

_RULES: tuple[tuple[str, str | float, str], ...] = (
    ("alpha", "labour-share", "alpha from the labour share"),
    ("alpha", "investment-share", "alpha from the investment share"),
    ("alpha", 0.32, "alpha = 0.32"),
    ("rstar", "fed", "rstar from the Fed rate"),
    ("rstar", 0.04, "rstar = 0.04"),
)
_PERSISTENCE = np.arange(96) / 100


class Impact(Record, frozen=True):
    """The response of tb/y on impact to the productivity shock, as ρ varies."""

    rho: Reals
    impact: Reals
    own_rho: Real
    own_impact: Real
    sign_changes: Reals

    def __post_init__(self) -> None:
        same_length("the trade balance's impact", self.rho, self.impact)


def other_rules(job: "CountryJob") -> Iterator[tuple[str, dict[str, Any]]]:
    """Other ways to α and r* over the same years: a label for each, and the options that it changes."""
    fixed, values = {item.name for item in job.fixed}, job.settings["set"]
    used = {name: values.get(name, job.settings[name]) for name in ("alpha", "rstar")}
    no_labour_share = job.settings["data"] and "labour share" not in job.shares
    if no_labour_share and used["alpha"] == "labour-share":
        used["alpha"] = "investment-share"
    for name, rule, label in _RULES:
        if name in fixed and used[name] != rule and not (no_labour_share and rule == "labour-share"):
            kept = {key: value for key, value in values.items() if key != name}
            yield label, {name: rule, "set": kept, "start": job.origin.dates[0], "end": job.origin.dates[-1]}


def trade_balance_impact(fit: "Fit") -> Impact | None:
    """None if the model lacks ρ, tb/y or the shock e."""
    from scipy.optimize import brentq

    model, links = fit.study.model, fit.study.links
    if "rho" not in model.parameters or "tby" not in links or "e" not in model.shocks:
        return None
    shock, column = model.shocks.index("e"), model.position("rho")

    def impact(rho: Floats | float) -> Floats:
        rows = np.tile(fit.params, (np.size(rho), 1))
        rows[:, column] = rho
        return fit.study.responses(["tby"], rows, 1)[:, 0, 0, shock]

    own = fit.params[column]
    rho = np.union1d(_PERSISTENCE, own)
    values = impact(rho)
    changes = np.flatnonzero(values[:-1] * values[1:] < 0)
    zeros = [brentq(lambda x: impact(x)[0], rho[i], rho[i + 1], xtol=1e-8) for i in changes]
    return Impact(tuple(rho), tuple(values), own, impact(own)[0], tuple(zeros))


def impact_finding(found: Impact | None) -> list[str | Symbol]:
    if found is None or isnan(found.own_impact):
        return []
    rho, size = Symbol("rho"), format_number(abs(found.own_impact), 3)
    change = f"+{size}" if found.own_impact > 0 else f"−{size}"
    opening = f" = {found.own_rho:.3g}, a productivity shock moves tb/y by {change} points on impact."
    if found.sign_changes:
        turns = listed(f"{value:.2f}" for value in found.sign_changes)
        return ["At ", rho, f"{opening} The response changes sign at ", rho, f" = {turns}."]
    return ["At ", rho, f"{opening} The response has that sign for any ", rho, f" up to {found.rho[-1]:.3g}."]


def impact_section(found: Impact | None) -> Section:
    if found is None:
        return Section("", [])
    title = "Impact response of tb/y to one standard deviation of productivity, in points of output"
    shown: list[list[Cell]] = [
        [Number(rho, decimals=3), "this fit" if rho == found.own_rho else "", Number(value, decimals=2)]
        for rho, value in zip(found.rho, found.impact, strict=True)
        if rho == found.own_rho or round(100 * rho) % 10 == 0
    ]
    note = "The other parameters stay at their values in this fit."
    caption = f"{title}. {note} More persistence means more investment and less saving."
    blocks: list[Block] = [
        Figure("trade_balance_impact", caption, partial(_draw, found)),
        Table("trade_balance_impact", title, [Symbol("rho"), "", "impact"], shown, note, report_only=True),
    ]
    return Section("Persistence and the trade balance", blocks)


def _draw(found: Impact, figure: "matplotlib.figure.Figure") -> None:
    from dsgefit.report import plots

    shape = plots.Grid(height=2.0)
    (axes,) = plots.panels(figure, [""], x=Symbol("rho"), y="tb/y, points of output", grid=shape)
    axes.plot(found.rho, found.impact, label="impact response", **plots.line(0))
    axes.plot(found.own_rho, found.own_impact, label="this fit", **plots.points(1))
    plots.zero_line(axes)
    plots.legend(figure)
