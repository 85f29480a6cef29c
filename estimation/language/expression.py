"""Immutable expression nodes. Equal expressions are the same object, so repeated parts are shared.

A node's `op` is one of
    "number"   the constant `value`
    "symbol"   the variable, shock, parameter or temporary `name`, `shift` periods ahead
    "steady"   the steady state of the variable `name`: a constant in the dynamic model
or a key of `OPERATIONS`, applied to `args`. Nothing here recurses, so depth is no limit.
"""

import math
import operator
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from threading import Lock
from weakref import WeakValueDictionary

import numpy as np


def _larger(a: float, b: float) -> float:
    return float(np.maximum(a, b))


def _smaller(a: float, b: float) -> float:
    return float(np.minimum(a, b))


def _when(condition: float, value: float) -> float:
    return value if condition else np.float64(0)


# Comparisons give 1 or 0. `when` is a product with such a number, but is zero even if its other side is NaN.
OPERATIONS: Mapping[str, Callable[..., float]] = {
    "add": operator.add, "sub": operator.sub, "mul": operator.mul, "div": operator.truediv,
    "pow": operator.pow, "neg": operator.neg, "max": _larger, "min": _smaller,
    "lt": operator.lt, "le": operator.le, "gt": operator.gt, "ge": operator.ge,
    "eq": operator.eq, "ne": operator.ne, "when": _when,
    "exp": np.exp, "log": np.log, "sqrt": np.sqrt, "cbrt": np.cbrt, "abs": np.abs, "sign": np.sign,
    "sin": np.sin, "cos": np.cos, "tan": np.tan, "asin": np.arcsin, "acos": np.arccos, "atan": np.arctan,
    "sinh": np.sinh, "cosh": np.cosh, "tanh": np.tanh,
    "asinh": np.arcsinh, "acosh": np.arccosh, "atanh": np.arctanh,
    "erf": math.erf, "erfc": math.erfc,
}  # fmt: skip


@dataclass(frozen=True, eq=False, repr=False, slots=True, weakref_slot=True)
class Expression:
    """One node. Build it with `number`, `symbol`, `steady`, `apply` or arithmetic, never directly."""

    op: str
    args: tuple["Expression", ...]
    name: str
    shift: int
    value: float

    def __add__(self, other: "Expression") -> "Expression":
        return apply("add", self, other)

    def __sub__(self, other: "Expression") -> "Expression":
        return apply("sub", self, other)

    def __mul__(self, other: "Expression") -> "Expression":
        return apply("mul", self, other)

    def __truediv__(self, other: "Expression") -> "Expression":
        return apply("div", self, other)

    def __pow__(self, other: "Expression") -> "Expression":
        return apply("pow", self, other)

    def __neg__(self) -> "Expression":
        return apply("neg", self)

    def __repr__(self) -> str:
        if self.op == "number":
            return repr(self.value)
        if self.op == "symbol":
            return f"{self.name}({self.shift:+d})" if self.shift else self.name
        return f"{self.op}({self.name or '...'})"


_nodes: WeakValueDictionary[tuple[object, ...], Expression] = WeakValueDictionary()
_lock = Lock()


def intern(
    op: str, args: tuple[Expression, ...] = (), name: str = "", shift: int = 0, value: float = 0.0
) -> Expression:
    # Keyed by identity: a live node keeps its arguments alive, and the table keeps nothing alive.
    key = (op, name, shift, value.hex(), *map(id, args))
    with _lock:
        node = _nodes.get(key)
        if node is None:
            node = _nodes[key] = Expression(op, args, name, shift, value)
        return node


def number(value: float) -> Expression:
    return intern("number", value=float(value) + 0.0)  # adding zero makes -0 into 0


def symbol(name: str, shift: int = 0) -> Expression:
    return intern("symbol", name=name, shift=shift)


def steady(name: str) -> Expression:
    return intern("steady", name=name)


ZERO, ONE, TWO = number(0), number(1), number(2)


def calculate(op: str, values: Sequence[float]) -> float:
    """One operation on numbers. Outside its domain the result is NaN or infinite, never an exception."""
    with np.errstate(all="ignore"):
        return float(OPERATIONS[op](*map(np.float64, values)))


def apply(op: str, *args: Expression) -> Expression:
    """The node `op(*args)`, with constants folded and the simplifications that Dynare makes too."""
    if all(arg.op == "number" for arg in args):
        return number(calculate(op, [arg.value for arg in args]))
    if op == "neg" and args[0].op == "neg":
        return args[0].args[0]
    simpler = _simplify(op, *args) if len(args) == 2 else None
    return simpler or intern(op, args)


def _simplify(op: str, a: Expression, b: Expression) -> Expression | None:
    match op:
        case "add" | "sub" if b is ZERO:
            return a
        case "add" if a is ZERO:
            return b
        case "sub" if a is ZERO:
            return -b
        case "sub" if a is b:
            return ZERO
        case "mul" | "div" | "pow" if b is ONE:
            return a
        case "mul" if a is ONE:
            return b
        case "mul" if b is ZERO:
            return ZERO
        case "mul" | "div" if a is ZERO:
            return ZERO
        case "div" if a is b:
            return ONE
        case "pow" if b is ZERO:
            return ONE
        case "when" if a is ZERO or b is ZERO:
            return ZERO
        case "when" if a.op == "number":
            return b
    return None


def choose(condition: Expression, first: Expression, second: Expression) -> Expression:
    """`first` where the condition is not zero, else `second`. The side that is not chosen may be NaN."""
    if first is second:
        return first
    return apply("when", condition, first) + apply("when", apply("eq", condition, ZERO), second)


def walk(roots: Iterable[Expression], skip: Container[Expression] = ()) -> Iterator[Expression]:
    """Every distinct node under the roots, once, each after its arguments. It stops at those in `skip`."""
    seen: set[Expression] = set()
    for root in roots:
        stack = [(root, False)]
        while stack:
            node, ready = stack.pop()
            if ready:
                yield node
            elif node not in seen and node not in skip:
                seen.add(node)
                stack.append((node, True))
                stack.extend((arg, False) for arg in reversed(node.args))


def symbols(roots: Iterable[Expression]) -> list[Expression]:
    """The "symbol" nodes under the roots, in order of first appearance."""
    return [node for node in walk(roots) if node.op == "symbol"]


def map_leaves(roots: Sequence[Expression], replace: Callable[[Expression], Expression]) -> list[Expression]:
    """The roots with every "symbol" and "steady" node passed through `replace`."""
    new: dict[Expression, Expression] = {}
    for node in walk(roots):
        if node.args:
            args = tuple(new[arg] for arg in node.args)
            new[node] = node if args == node.args else apply(node.op, *args)
        else:
            new[node] = node if node.op == "number" else replace(node)
    return [new[root] for root in roots]


def substitute(roots: Sequence[Expression], leaves: Mapping[Expression, Expression]) -> list[Expression]:
    """The roots with the given leaves replaced, all at once."""
    return map_leaves(roots, lambda leaf: leaves.get(leaf, leaf))


def evaluate_all(roots: Sequence[Expression], values: Mapping[str, float]) -> list[float]:
    """The values of the roots when each name has the given value, or else NaN, in every period."""
    found: dict[Expression, float] = {}
    compute(walk(roots), values, found)
    return [float(found[root]) for root in roots]


def compute(nodes: Iterable[Expression], values: Mapping[str, float], found: dict[Expression, float]) -> None:
    """Add the value of each node to `found`, which must hold its arguments by then."""
    with np.errstate(all="ignore"):
        for node in nodes:
            if node.args:
                found[node] = np.float64(OPERATIONS[node.op](*[found[arg] for arg in node.args]))
            else:
                found[node] = np.float64(node.value if node.op == "number" else values.get(node.name, np.nan))


def evaluate(root: Expression, values: Mapping[str, float]) -> float:
    return evaluate_all([root], values)[0]
