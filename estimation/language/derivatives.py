"""Symbolic first derivatives, with Dynare's conventions at kinks.

`abs` has slope 0 at 0; `max` and `min` follow their second argument at a tie; `sign`, comparisons
and `steady_state(x)` have slope 0.
"""

import math
from collections.abc import Callable, Container, Mapping

from estimation.language.expression import ONE, TWO, ZERO, Expression, apply, number, walk

_ERF_SLOPE = number(2 / math.sqrt(math.pi))

# The slope of y = f(x), from x and y.
_SLOPES: Mapping[str, Callable[[Expression, Expression], Expression]] = {
    "neg": lambda x, y: -ONE,
    "exp": lambda x, y: y,
    "log": lambda x, y: ONE / x,
    "sqrt": lambda x, y: ONE / (TWO * y),
    "cbrt": lambda x, y: ONE / (number(3) * y * y),
    "abs": lambda x, y: apply("sign", x),
    "sign": lambda x, y: ZERO,
    "sin": lambda x, y: apply("cos", x),
    "cos": lambda x, y: -apply("sin", x),
    "tan": lambda x, y: ONE + y * y,
    "asin": lambda x, y: ONE / apply("sqrt", ONE - x * x),
    "acos": lambda x, y: -ONE / apply("sqrt", ONE - x * x),
    "atan": lambda x, y: ONE / (ONE + x * x),
    "sinh": lambda x, y: apply("cosh", x),
    "cosh": lambda x, y: apply("sinh", x),
    "tanh": lambda x, y: ONE - y * y,
    "asinh": lambda x, y: ONE / apply("sqrt", x * x + ONE),
    "acosh": lambda x, y: ONE / apply("sqrt", x * x - ONE),
    "atanh": lambda x, y: ONE / (ONE - x * x),
    "erf": lambda x, y: _ERF_SLOPE * apply("exp", -(x * x)),
    "erfc": lambda x, y: -_ERF_SLOPE * apply("exp", -(x * x)),
}


def differentiate(root: Expression, names: Container[str]) -> dict[Expression, Expression]:
    """The non-zero derivatives of `root`, keyed by the "symbol" nodes whose name is in `names`.

    One backward sweep gives them all, so the cost is proportional to the size of `root`.
    """
    active: dict[Expression, None] = {}
    for node in walk([root]):
        if (node.op == "symbol" and node.name in names) or any(arg in active for arg in node.args):
            active[node] = None
    slope = {root: ONE}
    branches = any(node.op == "when" for node in active)
    for node in reversed(active):
        outer = slope.get(node, ZERO)
        for position, arg in enumerate(node.args):
            if arg in active:
                term = outer * _partial(node, position)
                # A branch that is not taken may have no slope, and zero times NaN is NaN.
                slope[arg] = slope.get(arg, ZERO) + (apply("when", outer, term) if branches else term)
    return {node: slope[node] for node in active if node.op == "symbol" and slope[node] is not ZERO}


def _partial(node: Expression, position: int) -> Expression:
    """The derivative of `node` with respect to its argument at `position`."""
    if len(node.args) == 1:
        return _SLOPES[node.op](node.args[0], node)
    a, b = node.args
    first = position == 0
    match node.op:
        case "add":
            return ONE
        case "sub":
            return ONE if first else -ONE
        case "mul":
            return b if first else a
        case "div":
            return ONE / b if first else -(node / b)
        case "pow":
            # b a^(b-1), written so that it is 0 and not 0/0 where a = b = 0.
            return b * a ** (b - apply("ne", b, ZERO)) if first else node * apply("log", a)
        case "when":
            return ZERO if first else apply("ne", a, ZERO)
        case "max" | "min":
            chosen = apply("gt" if node.op == "max" else "lt", a, b)
            return chosen if first else ONE - chosen
    return ZERO
