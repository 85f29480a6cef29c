"""Make a model that is written with `trend_var` and deflators stationary."""

from collections.abc import Container, Mapping
from functools import partial

from estimation.language.blocks.declarations import TREND, Declarations
from estimation.language.blocks.timing import shifted
from estimation.language.expression import ONE, ZERO, Expression, map_leaves


def detrend(
    roots: list[Expression], declared: Declarations, factors: Mapping[str, Expression], dated: Container[str]
) -> list[Expression]:
    """Write each variable as itself times its deflator, then each trend relative to its level at t.

    `factors` holds the deflators and the growth factors. A deflator may use variables declared before it.
    """

    def inflate(name: str, leaf: Expression) -> Expression:
        if leaf.name != name or leaf.op != "symbol":
            return leaf
        deflator = shifted(factors[name], leaf.shift, dated)
        return leaf + deflator if declared.growth[name].in_logs else leaf * deflator

    def rebase(leaf: Expression) -> Expression:
        if declared.kinds.get(leaf.name) != TREND:
            return leaf
        in_logs = declared.growth[leaf.name].in_logs
        unit = change = ZERO if in_logs else ONE
        for period in range(min(leaf.shift, 0) + 1, max(leaf.shift, 0) + 1):
            growth = shifted(factors[leaf.name], period, dated)
            change = change + growth if in_logs else change * growth
        if leaf.shift >= 0:
            return change
        return unit - change if in_logs else unit / change

    for name in reversed(list(factors)):
        if declared.kinds[name] != TREND:
            roots = map_leaves(roots, partial(inflate, name))
    return map_leaves(roots, rebase)
