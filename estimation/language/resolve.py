"""From syntax trees to expressions. What a name means is left to a `Scope`."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

from data_pipeline.errors import ModelError
from estimation.language.expression import ONE, TWO, ZERO, Expression, apply, number
from estimation.language.grammar import Syntax, first_token, parse, position, subtrees
from estimation.language.source import Span

_OPERATORS = {
    "+": "add", "-": "sub", "*": "mul", "/": "div", "^": "pow",
    "<": "lt", "<=": "le", ">": "gt", ">=": "ge", "==": "eq", "!=": "ne", "~=": "ne",
}  # fmt: skip
_PLAIN = ("exp", "log", "sqrt", "cbrt", "abs", "sign", "sin", "cos", "tan", "asin", "acos", "atan",
          "sinh", "cosh", "tanh", "asinh", "acosh", "atanh", "erf", "erfc")  # fmt: skip
CONSTANTS = {"inf": number(math.inf), "nan": number(math.nan)}


def _normcdf(x: Expression, mean: Expression = ZERO, deviation: Expression = ONE) -> Expression:
    return apply("erfc", (mean - x) / (deviation * number(math.sqrt(2)))) / TWO


def _normpdf(x: Expression, mean: Expression = ZERO, deviation: Expression = ONE) -> Expression:
    z = (x - mean) / deviation
    return apply("exp", -(z * z) / TWO) / (deviation * number(math.sqrt(2 * math.pi)))


def _logncdf(x: Expression, mean: Expression = ZERO, deviation: Expression = ONE) -> Expression:
    return _normcdf(apply("log", apply("max", x, ZERO)), mean, deviation)


# Each function with the numbers of arguments that it takes.
FUNCTIONS: Mapping[str, tuple[Callable[..., Expression], tuple[int, ...]]] = {
    **{name: (partial(apply, name), (1,)) for name in _PLAIN},
    "ln": (partial(apply, "log"), (1,)),
    "log10": (lambda x: apply("log", x) / number(math.log(10)), (1,)),
    "max": (partial(apply, "max"), (2,)),
    "min": (partial(apply, "min"), (2,)),
    "normcdf": (_normcdf, (1, 3)),
    "normpdf": (_normpdf, (1, 3)),
    "logncdf": (_logncdf, (1, 3)),
}


@dataclass(frozen=True)
class Use:
    """A name where it appears, with what follows it in parentheses."""

    name: str
    arguments: tuple[Expression, ...]
    span: Span
    offset: int

    def error(self, message: str) -> ModelError:
        return self.span.error(message, self.offset)


Scope = Callable[[Use], Expression]


def builtin(use: Use) -> Expression | None:
    """The value of one of the language's own functions or constants, in any case."""
    name = use.name.lower()
    if not use.arguments:
        return CONSTANTS.get(name)
    if name not in FUNCTIONS:
        return None
    function, counts = FUNCTIONS[name]
    if len(use.arguments) not in counts:
        wanted = " or ".join(map(str, counts)) + (" argument" if counts == (1,) else " arguments")
        raise use.error(f"{name} takes {wanted}, not {len(use.arguments)}.")
    return function(*use.arguments)


def read_value(span: Span, scope: Scope) -> Expression:
    return resolve(span, subtrees(parse(span, "value"))[0], scope)


def resolve(span: Span, tree: Syntax, scope: Scope) -> Expression:
    """The expression of a tree that was parsed from `span`."""
    order, pending = [], [tree]
    while pending:
        parts = subtrees(node := pending.pop())
        order.append((node, len(parts)))
        pending += parts
    values: list[Expression] = []
    for node, count in reversed(order):
        start = len(values) - count
        values[start:] = [_build(span, node, tuple(values[start:]), scope)]
    return values[0]


def _build(span: Span, node: Syntax, parts: tuple[Expression, ...], scope: Scope) -> Expression:
    text = str(first_token(node))
    match node.data, text:
        case "number", _:
            return number(float(text.lower().replace("d", "e")))
        case "unary", "-":
            return -parts[0]
        case "unary", "+":
            return parts[0]
        case "unary", _:
            return apply("eq", parts[0], ZERO)
        case "binary", "&" | "&&" | "|" | "||":
            return apply("min" if "&" in text else "max", *(apply("ne", part, ZERO) for part in parts))
        case "binary", _:
            return apply(_OPERATORS[text.lstrip(".")], *parts)
    return scope(Use(text, parts, span, position(node)))
