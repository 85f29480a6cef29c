"""Make a model that is written with `trend_var` and deflators stationary."""

import math
import random
from collections.abc import Container, Mapping
from functools import partial

from estimation.language.blocks.declarations import TREND, Declarations
from estimation.language.blocks.timing import shifted
from estimation.language.expression import (
    ONE,
    TWO,
    ZERO,
    Expression,
    apply,
    map_leaves,
    number,
    substitute,
    symbol,
    walk,
)

_TRIAL_POINTS = 8


def with_trends(
    roots: list[Expression], declared: Declarations, factors: Mapping[str, Expression], dated: Container[str]
) -> list[Expression]:
    """Write each variable as itself times its deflator, and each trend in terms of its level at t.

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
        level, change = symbol(leaf.name), ZERO if in_logs else ONE
        for period in range(min(leaf.shift, 0) + 1, max(leaf.shift, 0) + 1):
            growth = shifted(factors[leaf.name], period, dated)
            change = change + growth if in_logs else change * growth
        if leaf.shift >= 0:
            return level + change if in_logs else level * change
        return level - change if in_logs else level / change

    for name in reversed(list(factors)):
        if declared.kinds[name] != TREND:
            roots = map_leaves(roots, partial(inflate, name))
    return map_leaves(roots, rebase)


def without_trends(roots: list[Expression], declared: Declarations) -> list[Expression]:
    """What `with_trends` gave, with each trend's level at t set to one."""
    units = {name: ZERO if declared.growth[name].in_logs else ONE for name in declared.names(TREND)}
    return map_leaves(roots, lambda leaf: units.get(leaf.name, leaf))


def log_growth(deflator: Expression, in_logs: bool, dated: Container[str]) -> Expression:
    before = shifted(deflator, -1, dated)
    return deflator - before if in_logs else apply("log", deflator / before)


def stays_in(residual: Expression, trend: str, fixed: Mapping[str, float]) -> bool:
    """Whether the trend's level fails to cancel out of `residual` = 0, given the `fixed` values.

    On a balanced growth path, a higher trend multiplies the residual by the same factor at every point.
    That is tried at arbitrary points, of which those outside the equation's domain tell nothing.
    """
    draw = random.Random(0)
    leaves = [node for node in walk([residual]) if node.name]
    factors = []
    for _ in range(_TRIAL_POINTS):
        point = {leaf: number(fixed.get(leaf.name, draw.uniform(0.3, 0.9))) for leaf in leaves}
        low, high = (substitute([residual], point | {symbol(trend): level})[0].value for level in (ONE, TWO))
        if math.isfinite(low + high) and abs(low) > 1e-6:
            factors.append(high / low)
    return any(not math.isclose(factor, factors[0], rel_tol=1e-6) for factor in factors)
