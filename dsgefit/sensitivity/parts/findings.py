"""The few sentences that open the page, from the result's own numbers."""

from collections.abc import Iterator, Mapping

from data_pipeline.prose import counted, listed
from dsgefit.fit.parts.common import Words, percent, with_symbols
from dsgefit.report.numbers import format_number
from dsgefit.sensitivity.parts.effects import (
    Matrix,
    comparable_names,
    fixed_effects,
    has_errors,
    target_effects,
)
from dsgefit.sensitivity.parts.reestimates import outside_interval
from dsgefit.stored.result import Content

_PART_OF_A_COMBINATION = 0.15  # of the largest loading
_MOST_NAMED = 6


def findings(content: Content) -> list[Words]:
    names = [*content["parameters"], *content["fixed"], *(row["name"] for row in content["moments"])]
    parts = (_identification, _bounds, _targets, _fixed, _reestimates, _trade_balance)
    known = [*names, *comparable_names(content), "rho"]
    return [with_symbols(sentence, known) for part in parts for sentence in part(content)]


def _identification(content: Content) -> Iterator[str]:
    if not (found := content["identification"]):
        return
    weakest, strongest = found["curvature"][-1], found["curvature"][0]
    loadings = weakest["loadings"]
    if found["verdict"] == "flat":
        yield (
            f"The targets do not identify {listed(found['flat'])}: the objective is flat where "
            f"{_combination(loadings)}. The estimates are one choice among many that fit as well."
        )
        return
    # The length of a move in which the leading parameter changes by 10%.
    length = 0.1 / max(loadings.values())
    least, most = (format_number((length * each["value"]) ** 2, 2) for each in (weakest, strongest))
    if len(loadings) == 1:
        yield f"Moving {next(iter(loadings))} by 10% raises the objective by about {least}."
    else:
        yield (
            f"The least identified combination: {_combination(loadings)}. That raises the objective by "
            f"{least}, against {most} for as long a move in the best identified direction."
        )
    if found["verdict"] == "misfit":
        yield (
            f"The Jacobian is singular (its smallest singular value is {found['jacobian'][-1]['value']:.0e}) "
            "because the model cannot match every target. The objective is not flat: at the estimates it "
            "curves upwards in every direction."
        )


def _combination(loadings: Mapping[str, float]) -> str:
    """As in "phi rises by 10% while psi falls by 4%"."""
    (first, largest), *rest = sorted(loadings.items(), key=lambda item: -abs(item[1]))
    others = [
        f"{name} {'rises' if value > 0 else 'falls'} by {10 * abs(value) / largest:.0f}%"
        for name, value in rest[: _MOST_NAMED - 1]
        if abs(value) >= _PART_OF_A_COMBINATION * largest
    ]
    remainder = ", with smaller changes in the rest" * (len(others) < len(rest))
    return f"{first} rises by 10%{f' while {listed(others)}' * bool(others)}{remainder}"


def _bounds(content: Content) -> Iterator[str]:
    if bound := [name for name, row in content["parameters"].items() if row["at_bound"]]:
        verb, them = ("is", "it") if len(bound) == 1 else ("are", "them")
        yield (
            f"{listed(bound)} {verb} on a bound. No small change moves {them}, so derivatives of zero are no "
            f"sign of a firm estimate, and all other derivatives hold {them} there."
        )
    if edge := content["at_edge"]:
        yield (
            f"The model cannot be solved just beyond the estimate of {listed(edge)}. There is no derivative "
            "for that, and all other derivatives hold it where it is."
        )


def _targets(content: Content) -> Iterator[str]:
    effects = target_effects(content)
    leaders = {name: top for name in content["parameters"] if (top := _largest(effects, [name]))}
    ranked = sorted(leaders.values(), key=lambda top: -abs(top[2]))[:_MOST_NAMED]
    led: dict[str, list[str]] = {}
    for cause, name, change in ranked:
        led.setdefault(cause, []).append(f"{name} ({_signed(change)}%)")
    if led:
        step = "one standard error" if has_errors(content) else "a tenth"
        groups = "; ".join(f"{cause} for {listed(names)}" for cause, names in led.items())
        yield f"The target that moves each estimate most, when it rises by {step}: {groups}."


def _fixed(content: Content) -> Iterator[str]:
    if top := _largest(fixed_effects(content), comparable_names(content)):
        cause, name, change = top
        step = content["fixed_steps"][cause]
        size = f"{step['step']:.2g}{' (one standard error)' * step['is_error']}"
        yield (
            f"Of the fixed parameters, {cause} matters most: a rise of {size} moves {name} by "
            f"{_signed(change)}%."
        )


def _signed(value: float, digits: int = 2) -> str:
    return f"{'+' if value > 0 else '−'}{format_number(abs(value), digits)}"


def _largest(effects: Matrix, names: list[str]) -> tuple[str, str, float] | None:
    """The cause, the estimate among `names`, and the change."""
    cells = [(cause, name, x) for cause, row in effects.items() for name in names if (x := row[name])]
    return max(cells, key=lambda cell: abs(cell[2]), default=None)


def _reestimates(content: Content) -> Iterator[str]:
    runs = [run for run in content["reestimates"] if not run["failure"]]
    failed = len(content["reestimates"]) - len(runs)
    tail = f" Another {failed} could not be estimated." * bool(failed)
    if not runs or any(None in row["interval"] for row in content["parameters"].values()):
        return
    level, ways = percent(content["inference"]["level"]), counted(len(runs), "other way")
    moved = {run["label"]: names for run in runs if (names := outside_interval(run, content))}
    if not moved:
        yield f"No estimate leaves its {level} interval in {ways} of estimating.{tail}"
        return
    ranked = sorted(moved, key=lambda label: -len(moved[label]))[:3]
    most = "; ".join(f"{label} ({listed(moved[label], _MOST_NAMED)})" for label in ranked)
    yield (
        f"An estimate leaves its {level} interval in {len(moved)} of {ways} of "
        f"estimating{', most of all' * (len(moved) > len(ranked))}: {most}.{tail}"
    )


def _trade_balance(content: Content) -> Iterator[str]:
    if not (impact := content["trade_balance_impact"]) or impact["own_impact"] is None:
        return
    turns = listed(f"{rho:.2f}" for rho in impact["sign_changes"])
    sign = (
        f"changes sign at rho = {turns}"
        if turns
        else f"has that sign for any rho up to {impact['rho'][-1]:.3g}"
    )
    yield (
        f"At rho = {impact['own_rho']:.3g}, a productivity shock moves tb/y by "
        f"{_signed(impact['own_impact'], 3)} points on impact. The response {sign}."
    )
