"""The shocks' covariance matrix and its Cholesky factor, as expressions in the parameters."""

import math
from collections.abc import Container, Mapping, Sequence
from dataclasses import replace

from estimation.language.definition import ShockEntry
from estimation.language.expression import ONE, ZERO, Expression, apply, evaluate, number, symbol

Pairs = dict[tuple[str, str], ShockEntry]

# The share of a variance below which what earlier shocks leave unexplained is rounding error.
_NEGLIGIBLE = number(1e-13)
_SLACK = number(1e-12)


def covariance_parameters(
    shocks: tuple[str, ...], written: Sequence[ShockEntry], free: Container[str], values: Mapping[str, float]
) -> tuple[dict[str, float], Pairs]:
    """Parameters such as "stderr(e)" with their values, and the covariance entries in terms of them.

    An entry becomes a parameter if it is a plain number or is among the `free` names. Measurement errors
    are treated alike, with their variables as the `shocks`.
    """
    given = {(e, e): ShockEntry("stderr", e, e, ZERO) for e in shocks}
    given |= {(entry.first, entry.second): entry for entry in written}
    for e, u in ((e, u) for e in shocks for u in shocks if f"corr({e},{u})" in free):
        given.setdefault((e, u), ShockEntry("correlation", e, u, ZERO))
    added, entries = {}, dict(given)
    for (e, u), entry in given.items():
        name, kind = (f"stderr({e})", "stderr") if e == u else (f"corr({e},{u})", "correlation")
        standard = _standardised(entry, given)
        plain = entry.kind != "covariance" and standard.op == "number" and not math.isnan(standard.value)
        unset = entry.value.op == "number" and math.isnan(
            entry.value.value
        )  # by MATLAB code that was not run
        if plain or unset or name in free:
            added[name] = evaluate(standard, values)
            if entry.kind == "covariance" and not unset and math.isnan(added[name]):
                added[name] = 0.0  # one of the two variances is zero
            entries[e, u] = replace(entry, kind=kind, value=symbol(name))
    return added, entries


def cholesky(shocks: tuple[str, ...], entries: Pairs) -> tuple[list[Expression], list[Expression]]:
    """The lower factor, row by row, and expressions that are finite if the matrix is a covariance.

    A shock that has no variance of its own, given the earlier ones, gets a column of zeros.
    """
    L = [[ZERO] * len(shocks) for _ in shocks]
    checks = []
    for j, e in enumerate(shocks):
        deviation = _deviation(entries[e, e])
        variance = deviation * deviation
        pivot = variance - _dot(L[j], L[j])
        moves = apply("gt", pivot, _NEGLIGIBLE * variance)
        L[j][j] = deviation if pivot is variance else apply("sqrt", apply("abs", pivot) * moves)
        checks.append(L[j][j])
        if pivot is not variance:
            checks.append(ONE / apply("le", -(_SLACK * variance), pivot))
        for i, u in enumerate(shocks[j + 1 :], start=j + 1):
            rest = _covariance(e, u, entries) - _dot(L[i][:j], L[j][:j])
            if rest is not ZERO:
                L[i][j] = moves * rest / (L[j][j] + (ONE - moves))
                other = _deviation(entries[u, u])
                checks.append(ONE / (moves + apply("le", rest * rest, _SLACK * variance * other * other)))
    return [entry for row in L for entry in row], checks


def _deviation(entry: ShockEntry) -> Expression:
    return apply("abs" if entry.kind == "stderr" else "sqrt", entry.value)


def _covariance(e: str, u: str, entries: Pairs) -> Expression:
    entry = entries.get((e, u))
    if entry is None:
        return ZERO
    if entry.kind == "covariance":
        return entry.value
    return entry.value * _deviation(entries[e, e]) * _deviation(entries[u, u])


def _standardised(entry: ShockEntry, entries: Pairs) -> Expression:
    """The entry as a standard deviation or a correlation."""
    e, u = entry.first, entry.second
    if entry.kind == "covariance":
        return entry.value / (_deviation(entries[e, e]) * _deviation(entries[u, u]))
    return _deviation(entry) if e == u else entry.value


def _dot(left: list[Expression], right: list[Expression]) -> Expression:
    return sum((a * b for a, b in zip(left, right, strict=True) if a is not ZERO), ZERO)
