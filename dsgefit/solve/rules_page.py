"""The section of a solution's page on its decision rules and roots."""

from collections.abc import Sequence
from math import isnan

from msgspec.structs import astuple

from dsgefit.report.document import (
    Block,
    Cell,
    Number,
    Symbol,
    Table,
    Text,
)
from dsgefit.solve.record import PrunedRule, SolutionRecord

TERMINAL_ROWS = 40
_REPORT_ROWS = 1000


def rule_blocks(record: SolutionRecord, shown: Sequence[str]) -> list[Block]:
    rule = record.rule
    causes = [(f"{state}(-1)", rule.F, j) for j, state in enumerate(rule.states)]
    causes += [(shock, rule.Q, j) for j, shock in enumerate(rule.shocks)]
    rows: list[list[Cell]] = [
        [Symbol(cause), *(Number(matrix[name][j], digits=4) for name in shown)] for cause, matrix, j in causes
    ]
    roots: list[list[Cell]] = [
        ["infinite", None, None] if isnan(root.modulus) else [Number(x, digits=6) for x in astuple(root)]
        for root in record.determinacy.roots
    ]
    note = "The effect of one unit of a state's deviation from its steady state (F), or of a shock (Q)."
    long = len(rows) > TERMINAL_ROWS
    return [
        Table("rules", "F and Q", ["cause", *map(Symbol, shown)], rows, note, report_only=long),
        *([_pruned_rules(record.pruned_rule, shown)] if record.pruned_rule else []),
        Table("roots", "Roots", ["modulus", "real", "imaginary"], roots, report_only=long),
    ]


def _pruned_rules(rule: PrunedRule, shown: Sequence[str]) -> Table:
    columns = [_without_rounding(rule.variables[name]) for name in shown]
    rows: list[list[Cell]] = [
        [Symbol(term), *(Number(value, digits=4) for value in values)]
        for term, *values in zip(rule.terms, *columns, strict=True)
        if any(values)
    ]
    note = (
        "The coefficient of each term that is not zero, with shocks in standard deviations. Risk is the "
        "constant that future shocks add. Products use only the lower-order parts of the states."
    )
    long, endless = len(rows) > TERMINAL_ROWS, len(rows) > _REPORT_ROWS
    heads: list[Text] = ["term", *map(Symbol, shown)]
    return Table("pruned_rules", "All terms", heads, rows, note, report_only=long, files_only=endless)


def _without_rounding(coefficients: Sequence[float]) -> list[float]:
    least = 1e-15 * max(map(abs, coefficients))
    return [value if abs(value) > least else 0.0 for value in coefficients]
