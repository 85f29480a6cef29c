"""Sentences, from a result's own numbers, on how well the model fits and why."""

from collections.abc import Iterator

import numpy as np

from data_pipeline.prose import listed
from dsgefit.stored import Content

BAND_REACH = 1.645  # standard errors either side of a moment of the data: its 90% sampling band

_EXACT = 1e-3  # in the same standard errors
_SHARE_GAP = 0.05
_BAND = "the data's 90% sampling band"


def misfit(row: Content) -> float:
    """The model's moment less the data's, in standard errors of the data's; NaN if there is none."""
    return float((row["model"] - row["data"]) / row["data_se"]) if _has_error(row) else np.nan


def fit_sentences(content: Content) -> list[str]:
    """What can be said of any model."""
    targeted = [row for row in content["moments"] if row["targeted"]]
    others = [row for row in content["moments"] if not row["targeted"]]
    return [_targets(targeted), *_test(content), *_untargeted(others), *_shocks(content["variance_shares"])]


def is_exact(targeted: list[Content]) -> bool:
    scales = [row["data_se"] if _has_error(row) else abs(row["data"]) / 10 for row in targeted]
    return all(
        abs(row["model"] - row["data"]) <= _EXACT * scale for row, scale in zip(targeted, scales, strict=True)
    )


def _has_error(row: Content) -> bool:
    """More than rounding, which is all that the correlation of two proportional series has."""
    return bool(row["data_se"] > 1e-10 * abs(row["data"]))


def _against(row: Content) -> str:
    return f"{row['name']} is {row['model']:.3g} in the model against {row['data']:.3g} in the data"


def _targets(rows: list[Content]) -> str:
    if is_exact(rows):
        return f"The model matches {f'all {len(rows)} targets' if len(rows) > 1 else 'the target'} exactly."
    opening = "No parameter values were found that match every target"
    gaps = np.abs([misfit(row) for row in rows])
    if np.isnan(gaps).any():
        worst = max(rows, key=lambda row: abs(row["model"] - row["data"]))
        return f"{opening}. The largest miss: {_against(worst)}."
    missed = int((gaps > BAND_REACH).sum())
    verdict = {0: "all lie within", 1: "one lies outside"}.get(missed, f"{missed} of {len(rows)} lie outside")
    size = f"{gaps.max():.1f}" if gaps.max() >= 0.1 else "less than 0.1"
    return (
        f"{opening}; {verdict} {_BAND}. "
        f"The largest miss: {_against(rows[int(gaps.argmax())])}, {size} standard errors away."
    )


def _test(content: Content) -> Iterator[str]:
    if (test := content["specification_test"]) and np.isfinite(test["p_value"]):
        verdict = "rejects" if test["p_value"] <= 0.05 else "does not reject"
        yield f"The specification test {verdict} the model at the 5% level (p = {test['p_value']:.3f})."


def _untargeted(rows: list[Content]) -> Iterator[str]:
    known = sorted((row for row in rows if np.isfinite(misfit(row))), key=lambda row: -abs(misfit(row)))
    if missed := [row["name"] for row in known if abs(misfit(row)) > BAND_REACH]:
        yield (
            f"The model is outside {_BAND} for {len(missed)} of the {len(known)} moments that were not "
            f"targeted, and furthest off for {listed(missed[:3])}."
        )
    elif known:
        yield f"Every moment that was not targeted lies within {_BAND}."


def _shocks(shares: Content) -> Iterator[str]:
    known = {
        name: parts
        for name, parts in shares.items()
        if len(parts) > 1 and np.isfinite(list(parts.values())).all()
    }
    leaders = {name: max(parts, key=parts.get) for name, parts in known.items()}
    for shock in dict.fromkeys(leaders.values()):
        led = [f"{name} ({known[name][shock]:.0%})" for name in leaders if leaders[name] == shock]
        yield f"The shock {shock} is the main source of variance in {listed(led)}."


def cause_sentences(content: Content) -> Iterator[str]:
    """Why the small open economy misses its targets, where the numbers show it."""
    yield from _investment(content)
    yield from _hours(content)


def _investment(content: Content) -> Iterator[str]:
    investment, fixed = content["first_moments"]["i/y"], content["fixed"]
    is_off = abs(investment["model"] - investment["data"]) > _SHARE_GAP and {"alpha", "rstar"} <= fixed.keys()
    if is_off:
        yield (
            f"With alpha = {fixed['alpha']:.3g} and r* = {fixed['rstar']:.1%}, the model invests "
            f"{investment['model']:.0%} of output against {investment['data']:.0%} in the data. That share "
            "sets how far investment can swing before the trade balance does."
        )
    other, objective = content["other_alpha"], content["objective"]
    if other and other["objective"] < objective / 2:
        yield (
            f"Taking alpha from the investment share (--alpha investment-share) gives {other['alpha']:.3g}, "
            f"and lowers the objective from {objective:.3g} to {round(other['objective'], 9):.3g}."
        )
    elif is_off and content["settings"]["alpha"] != "investment-share":
        tried = f", for an objective of {other['objective']:.3g} against {objective:.3g}" if other else ""
        yield f"Taking alpha from the investment share (--alpha investment-share) closes that gap{tried}."


def _hours(content: Content) -> Iterator[str]:
    moments = {row["name"]: row for row in content["moments"]}
    omega = content["parameters"].get("omega")
    if not (omega and {"std(h)", "std(y)"} <= moments.keys()):
        return
    data, model = (moments["std(h)"][side] / moments["std(y)"][side] for side in ("data", "model"))
    lowest = omega["bounds"][0]
    if data * lowest > 1 and np.isclose(model * omega["estimate"], 1):  # a user's model may differ
        yield (
            f"In the data, the volatility of {content['series']['values']['h']['label']} is {data:.2f} times "
            f"that of output. In the model that ratio is 1/omega, at most {1 / lowest:.2f}, so omega is "
            "pushed towards its lower bound."
        )


def consumption_sentences(content: Content) -> Iterator[str]:
    """The test of the model: what it says of consumption and the trade balance's cycle."""
    moments = {row["name"]: row for row in content["moments"]}
    if (ratio := moments.get("std(c)/std(y)")) and np.isfinite(misfit(ratio)):
        direction = "too volatile" if misfit(ratio) > 0 else "too smooth"
        verdict = direction if abs(misfit(ratio)) > BAND_REACH else "about as volatile as it should be"
        yield f"The model's consumption is {verdict}: {_against(ratio)}."
    shares = content["first_moments"]
    if (share := shares.get("c/y")) and np.isfinite(share["data"] + share["model"]):
        is_all = np.isclose(sum(shares[name]["model"] for name in ("c/y", "i/y", "tb/y")), 1)
        aside = ", which has no government," if is_all else ""
        yield (
            f"Consumption is {share['model']:.0%} of output in the model{aside} and "
            f"{share['data']:.0%} in the data."
        )
    if (cycle := moments.get("corr(tby,y)")) and np.isfinite(cycle["model"]):
        data, model = (
            "countercyclical" if value < -0.1 else "procyclical" if value > 0.1 else "nearly acyclical"
            for value in (cycle["data"], cycle["model"])
        )
        where = "in both data and model" if data == model else f"in the data but {model} in the model"
        yield f"The trade balance is {data} {where}: {_against(cycle)}."
