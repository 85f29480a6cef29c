"""Why a country model misses its targets, and what it says of consumption and of the trend."""

from collections.abc import Callable, Iterator

import numpy as np

from dsgefit.country.record import CalibrationRecord
from dsgefit.fit.assessment import against, agreement, at_rival
from dsgefit.fit.record import BAND_REACH, Minimum, Moment, Quantity

CONSUMPTION = "std(c)/std(y)"
RANDOM_WALK, TREND_SHOCK = "random_walk_share", "e_g"

_SHARE_GAP = 0.05
_CLOSE, _LOOSE = 0.1, 0.2  # as shares of the data's ratio: a small gap, and a wide sampling band
_TRIFLING_TREND, _LEADING_TREND = 0.01, 0.5  # random-walk shares
_OTHER_SHARE = 0.2  # a gap between two shares of a variance that tells another story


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
        yield f"{_consumption(ratio)}{_rivals(record, ratio, _volatility, 'consumption')}"
    shares = record.first_moments
    if (share := shares.get("c/y")) and np.isfinite(share.data + share.model):
        is_all = np.isclose(sum(shares[name].model for name in ("c/y", "i/y", "tb/y")), 1)
        aside = ", which has no government," if is_all else ""
        yield (
            f"Consumption is {share.model:.0%} of output in the model{aside} and "
            f"{share.data:.0%} in the data."
        )
    if (cycle := moments.get("corr(tby,y)")) and np.isfinite(cycle.model):
        data, model = _cyclicality(cycle.data), _cyclicality(cycle.model)
        where = "in both data and model" if data == model else f"in the data but {model} in the model"
        rivals = _rivals(record, cycle, lambda row: _cyclicality(row.model), "the trade balance")
        yield f"The trade balance is {data} {where}: {against(cycle)}.{rivals}"


def _consumption(ratio: Moment) -> str:
    """Only a small gap that is precisely measured is called a match."""
    verdict = _volatility(ratio)
    opening, numbers = f"The model's consumption is {verdict}", against(ratio)
    if abs(ratio.misfit) > BAND_REACH:
        return f"{opening}: {numbers}."
    error = f"The data's ratio has a standard error of {ratio.data_se:.2f}"
    if not _is_close(ratio):
        sides = ", on opposite sides of one" if (ratio.model > 1) != (ratio.data > 1) else ""
        return f"{opening}: {numbers}{sides}. {error}, so the gap could be sampling noise."
    if BAND_REACH * ratio.data_se > _LOOSE * ratio.data:
        return f"{opening}: {numbers}. {error}, which is too large to call this a match."
    return f"{opening}: {numbers}."


def _is_close(ratio: Moment) -> bool:
    return bool(abs(ratio.model - ratio.data) <= _CLOSE * ratio.data)


def _volatility(ratio: Moment) -> str:
    if abs(ratio.misfit) > BAND_REACH:
        return "too volatile" if ratio.misfit > 0 else "too smooth"
    if _is_close(ratio):
        return "close to the data's in volatility"
    return "more volatile than the data's" if ratio.misfit > 0 else "smoother than the data's"


def _cyclicality(correlation: float) -> str:
    if abs(correlation) <= 0.1:
        return "nearly acyclical"
    return "procyclical" if correlation > 0 else "countercyclical"


def _rivals(record: CalibrationRecord, row: Moment, verdict: Callable[[Moment], str], subject: str) -> str:
    """Whether the rival minima give the same `verdict` on this moment."""

    def differs(rival: Minimum) -> str:
        (theirs,) = at_rival([row], rival)
        return (
            "" if verdict(theirs) == verdict(row) else f"{subject} is {verdict(theirs)} ({theirs.model:.3g})"
        )

    return agreement(record, differs)


def is_trend_established(share: Quantity) -> bool:
    """Whether the interval of the random-walk share stays clear of zero."""
    return bool(share.interval[0] > _TRIFLING_TREND)


def is_share_capped(record: CalibrationRecord) -> bool:
    """Whether the random-walk share is held back by the upper bound of the trend's persistence."""
    share, persistence = record.derived.get(RANDOM_WALK), record.parameters.get("rho_g")
    if not (share and persistence):
        return False
    return bool(share.estimate > _TRIFLING_TREND and np.isclose(persistence.estimate, persistence.bounds[1]))


def trend_sentences(record: CalibrationRecord) -> Iterator[str]:
    """On the random-walk share, if the model declares one."""
    share = record.derived.get(RANDOM_WALK)
    if not (share and np.isfinite(share.estimate)):
        return
    text = f"The random-walk share of the Solow residual is {share.estimate:.2f}"
    low, high = share.interval
    if np.isfinite(low + high):
        text += f", with a {record.inference.level:.0%} interval of {low:.2f} to {high:.2f}"
        text += (
            "" if is_trend_established(share) else ", so the data do not establish any shocks to the trend"
        )

    def differs(rival: Minimum) -> str:
        theirs = rival.derived[RANDOM_WALK]
        agrees = (theirs > _LEADING_TREND) == (share.estimate > _LEADING_TREND)
        return "" if agrees and not (theirs < low or theirs > high) else f"it is {theirs:.2f}"

    yield f"{text}.{agreement(record, differs)}"
    if is_share_capped(record):
        yield "That share grows without limit in rho_g, which is on its upper bound: the bound sets its size."
    if np.isfinite(own := record.variance_shares.get("y", {}).get(TREND_SHOCK, np.nan)):

        def differs_in_output(rival: Minimum) -> str:
            theirs = rival.variance_shares.get("y", {}).get(TREND_SHOCK, np.nan)
            return f"they make {theirs:.0%}" if abs(theirs - own) > _OTHER_SHARE else ""

        yield f"Trend shocks make {own:.0%} of the variance of output.{agreement(record, differs_in_output)}"
