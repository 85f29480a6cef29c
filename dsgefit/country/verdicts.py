"""Why a country model misses its targets, and what it says of consumption."""

from collections.abc import Iterator

import numpy as np

from dsgefit.country.record import CalibrationRecord
from dsgefit.fit.assessment import against
from dsgefit.fit.record import BAND_REACH

CONSUMPTION = "std(c)/std(y)"
_SHARE_GAP = 0.05


def cause_sentences(record: CalibrationRecord) -> Iterator[str]:
    """Why the small open economy misses its targets, where the numbers show it."""
    yield from _investment(record)
    yield from _hours(record)


def _investment(record: CalibrationRecord) -> Iterator[str]:
    investment, fixed = record.first_moments["i/y"], record.fixed
    is_off = abs(investment.model - investment.data) > _SHARE_GAP and {"alpha", "rstar"} <= fixed.keys()
    if is_off:
        yield (
            f"With alpha = {fixed['alpha']:.3g} and r* = {fixed['rstar']:.1%}, the model invests "
            f"{investment.model:.0%} of output against {investment.data:.0%} in the data. That share "
            "sets how far investment can swing before the trade balance does."
        )
    other, objective = record.other_alpha, record.objective
    if other and other.objective < objective / 2:
        yield (
            f"Taking alpha from the investment share (--alpha investment-share) gives {other.alpha:.3g}, "
            f"and lowers the objective from {objective:.3g} to {round(other.objective, 9):.3g}."
        )
    elif is_off and record.settings["alpha"] != "investment-share":
        tried = f", for an objective of {other.objective:.3g} against {objective:.3g}" if other else ""
        yield f"Taking alpha from the investment share (--alpha investment-share) closes that gap{tried}."


def _hours(record: CalibrationRecord) -> Iterator[str]:
    moments = {row.name: row for row in record.moments}
    omega = record.parameters.get("omega")
    if not (omega and record.series and {"std(h)", "std(y)"} <= moments.keys()):
        return
    data, model = (
        getattr(moments["std(h)"], side) / getattr(moments["std(y)"], side) for side in ("data", "model")
    )
    lowest = omega.bounds[0]
    if data * lowest > 1 and np.isclose(model * omega.estimate, 1):  # a user's model may differ
        yield (
            f"In the data, the volatility of {record.series.values['h'].label} is {data:.2f} times "
            f"that of output. In the model that ratio is 1/omega, at most {1 / lowest:.2f}, so omega is "
            "pushed towards its lower bound."
        )


def consumption_sentences(record: CalibrationRecord) -> Iterator[str]:
    """The test of the model: what it says of consumption and the trade balance's cycle."""
    moments = {row.name: row for row in record.moments}
    if (ratio := moments.get(CONSUMPTION)) and np.isfinite(ratio.misfit):
        direction = "too volatile" if ratio.misfit > 0 else "too smooth"
        verdict = direction if abs(ratio.misfit) > BAND_REACH else "about as volatile as it should be"
        yield f"The model's consumption is {verdict}: {against(ratio)}."
    shares = record.first_moments
    if (share := shares.get("c/y")) and np.isfinite(share.data + share.model):
        is_all = np.isclose(sum(shares[name].model for name in ("c/y", "i/y", "tb/y")), 1)
        aside = ", which has no government," if is_all else ""
        yield (
            f"Consumption is {share.model:.0%} of output in the model{aside} and "
            f"{share.data:.0%} in the data."
        )
    if (cycle := moments.get("corr(tby,y)")) and np.isfinite(cycle.model):
        data, model = (
            "countercyclical" if value < -0.1 else "procyclical" if value > 0.1 else "nearly acyclical"
            for value in (cycle.data, cycle.model)
        )
        where = "in both data and model" if data == model else f"in the data but {model} in the model"
        yield f"The trade balance is {data} {where}: {against(cycle)}."
