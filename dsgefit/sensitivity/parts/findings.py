"""The few sentences that open the page, from the result's own numbers."""

from collections.abc import Iterator, Mapping
from math import isnan

from data_pipeline.prose import counted, listed
from dsgefit.country.sensitivity import impact_finding
from dsgefit.fit.parts.common import Words, percent, with_symbols
from dsgefit.report.numbers import format_number
from dsgefit.sensitivity.parts.effects import (
    comparable_names,
    fixed_effects,
    has_errors,
    target_effects,
)
from dsgefit.sensitivity.parts.reestimates import outside_interval
from dsgefit.sensitivity.record import Matrix, SensitivityRecord

_PART_OF_A_COMBINATION = 0.15  # of the largest loading
_MOST_NAMED = 6


def findings(record: SensitivityRecord) -> list[Words]:
    names = [*record.parameters, *record.fixed, *(row.name for row in record.moments)]
    parts = (_identification, _bounds, _targets, _fixed, _reestimates)
    known = [*names, *comparable_names(record)]
    general = [with_symbols(sentence, known) for part in parts for sentence in part(record)]
    return [words for words in (*general, impact_finding(record.trade_balance_impact)) if words]


def _identification(record: SensitivityRecord) -> Iterator[str]:
    if not (found := record.identification):
        return
    weakest, strongest = found.curvature[-1], found.curvature[0]
    loadings = weakest.loadings
    if found.verdict == "flat":
        yield (
            f"The targets do not identify {listed(found.flat)}: the objective is flat where "
            f"{_combination(loadings)}. The estimates are one choice among many that fit as well."
        )
        return
    # The length of a move in which the leading parameter changes by 10%.
    length = 0.1 / max(loadings.values())
    least, most = (format_number((length * each.value) ** 2, 2) for each in (weakest, strongest))
    if len(loadings) == 1:
        yield f"Moving {next(iter(loadings))} by 10% raises the objective by about {least}."
    elif len(found.curvature) == 1:
        yield f"Along the constraint, {_combination(loadings)} for a rise of the objective of {least}."
    else:
        yield (
            f"The least identified combination: {_combination(loadings)}. That raises the objective by "
            f"{least}, against {most} for as long a move in the best identified direction."
        )
    if found.verdict == "misfit":
        yield (
            f"The Jacobian is singular (its smallest singular value is {found.jacobian[-1].value:.0e}) "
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
    remainder = ", with smaller changes in the rest" if len(others) < len(rest) else ""
    meanwhile = f" while {listed(others)}" if others else ""
    return f"{first} rises by 10%{meanwhile}{remainder}"


def _bounds(record: SensitivityRecord) -> Iterator[str]:
    if bound := record.held:
        verb, them = ("is", "it") if len(bound) == 1 else ("are", "them")
        yield (
            f"{listed(bound)} {verb} on a bound. No small change moves {them}, so derivatives of zero are no "
            f"sign of a firm estimate, and all other derivatives hold {them} there."
        )
    if record.on_constraint:
        yield f"The derivatives keep {listed(record.on_constraint)} on the constraint that binds."
    if edge := record.at_edge:
        yield (
            f"The model cannot be solved just beyond the estimate of {listed(edge)}. There is no derivative "
            "for that, and all other derivatives hold it where it is."
        )


def _targets(record: SensitivityRecord) -> Iterator[str]:
    effects = target_effects(record)
    leaders = {name: top for name in record.parameters if (top := _largest(effects, [name]))}
    ranked = sorted(leaders.values(), key=lambda top: -abs(top[2]))[:_MOST_NAMED]
    led: dict[str, list[str]] = {}
    for cause, name, change in ranked:
        led.setdefault(cause, []).append(f"{name} ({_signed(change)}%)")
    if led:
        step = "one standard error" if has_errors(record) else "a tenth"
        groups = "; ".join(f"{cause} for {listed(names)}" for cause, names in led.items())
        yield f"The target that moves each estimate most, when it rises by {step}: {groups}."


def _fixed(record: SensitivityRecord) -> Iterator[str]:
    if top := _largest(fixed_effects(record), comparable_names(record)):
        cause, name, change = top
        step = record.fixed_steps[cause]
        size = f"{step.step:.2g} (one standard error)" if step.is_error else f"{step.step:.2g}"
        yield (
            f"Of the fixed parameters, {cause} matters most: a rise of {size} moves {name} by "
            f"{_signed(change)}%."
        )


def _signed(value: float) -> str:
    return f"{'+' if value > 0 else '−'}{format_number(abs(value), 2)}"


def _largest(effects: Matrix, names: list[str]) -> tuple[str, str, float] | None:
    """The cause, the estimate among `names`, and the change."""
    cells = [
        (cause, name, row[name]) for cause, row in effects.items() for name in names if abs(row[name]) > 0
    ]
    return max(cells, key=lambda cell: abs(cell[2]), default=None)


def _reestimates(record: SensitivityRecord) -> Iterator[str]:
    runs = [run for run in record.reestimates if not run.failure]
    failed = len(record.reestimates) - len(runs)
    tail = f" Another {failed} could not be estimated." if failed else ""
    if not runs or any(isnan(end) for row in record.parameters.values() for end in row.interval):
        return
    level, ways = percent(record.inference.level), counted(len(runs), "other way")
    moved = {run.label: names for run in runs if (names := outside_interval(run, record))}
    if not moved:
        yield f"No estimate leaves its {level} interval in {ways} of estimating.{tail}"
        return
    ranked = sorted(moved, key=lambda label: -len(moved[label]))[:3]
    most = "; ".join(f"{label} ({listed(moved[label], _MOST_NAMED)})" for label in ranked)
    lead = ", most of all" if len(moved) > len(ranked) else ""
    yield (
        f"An estimate leaves its {level} interval in {len(moved)} of {ways} of "
        f"estimating{lead}: {most}.{tail}"
    )
