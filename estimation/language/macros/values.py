"""The values of macro expressions, and the operators and functions on them."""

import math
import operator
from collections.abc import Callable, Mapping
from statistics import NormalDist
from typing import Any, TypeAlias

from estimation.language.macros.syntax import MacroError

# A list is an array.
Value: TypeAlias = "bool | float | str | list[Value] | tuple[Value, ...]"

_KINDS = {bool: "boolean", float: "real", str: "string", list: "array", tuple: "tuple"}
_ORDER = {"<": operator.lt, ">": operator.gt, "<=": operator.le, ">=": operator.ge}
_ARITHMETIC: Mapping[str, Callable[[float, float], float]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "^": math.pow,
}  # fmt: skip
_FROM_MATH = ("exp", "log10", "sin", "cos", "tan", "asin", "acos", "atan", "sqrt", "cbrt", "floor", "ceil",
              "trunc", "erf", "erfc", "gamma", "lgamma")  # fmt: skip
REAL_FUNCTIONS: Mapping[str, Callable[..., float]] = {
    **{name: getattr(math, name) for name in _FROM_MATH},
    "log": lambda x: math.log(x),
    "ln": lambda x: math.log(x),
    "abs": abs,
    "max": max,
    "min": min,
    "mod": math.fmod,
    "sign": lambda x: (x > 0) - (x < 0),
    "round": lambda x: math.copysign(math.floor(abs(x) + 0.5), x),
    "normpdf": lambda x, *moments: NormalDist(*moments).pdf(x),
    "normcdf": lambda x, *moments: NormalDist(*moments).cdf(x),
}


def show(value: Value) -> str:
    """The text that `@{}` writes."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.15g}"
    if isinstance(value, str):
        return value
    items = ", ".join(map(show, value))
    return f"[{items}]" if isinstance(value, list) else f"({items})"


def size(value: Value) -> int:
    """The elements and characters in a value, as a measure of the work that it causes."""
    if isinstance(value, list | tuple):
        return 1 + sum(map(size, value))
    return 1 + len(value) // 16 if isinstance(value, str) else 1


def truth(value: Value) -> bool:
    if not isinstance(value, bool | float):
        raise MacroError(f"A condition must be true, false or a number, but this one is {show(value)[:40]}.")
    return bool(value)


def real(value: Value) -> float:
    if not isinstance(value, float):
        raise MacroError(
            f"This macro needs a number where it has the {_KINDS[type(value)]} {show(value)[:40]}."
        )
    return value


def _key(value: Value) -> object:
    """Equal for equal values of one kind: as in Dynare, `true` is not 1."""
    return type(value), tuple(map(_key, value)) if isinstance(value, list | tuple) else value


def combine(op: str, a: Value, b: Value) -> Value:
    """The value of `a op b`."""
    if op in ("==", "!="):
        return (_key(a) == _key(b)) == (op == "==")
    if op == "in" and isinstance(b, list | tuple):
        return _key(a) in map(_key, b)
    if isinstance(a, float) and isinstance(b, float) and op in _ARITHMETIC:
        return _ARITHMETIC[op](a, b)
    if isinstance(a, float | str) and type(a) is type(b) and op in _ORDER:
        return bool(_ORDER[op](a, b))
    if isinstance(a, str) and isinstance(b, str) and op == "+":
        return a + b
    if isinstance(a, list) and isinstance(b, list) and op in ("+", "-", "*", "|", "&"):
        return _combine_arrays(op, a, b)
    raise MacroError(f"`{op}` does not apply to this {_KINDS[type(a)]} and this {_KINDS[type(b)]}.")


def _combine_arrays(op: str, a: list[Value], b: list[Value]) -> list[Value]:
    if op == "+":
        return a + b
    if op == "*":
        return [(*_items(x), *_items(y)) for x in a for y in b]
    in_a, in_b = set(map(_key, a)), set(map(_key, b))
    if op == "-":
        return [x for x in a if _key(x) not in in_b]
    if op == "&":
        return [y for y in b if _key(y) in in_a]
    return a + list({_key(y): y for y in b if _key(y) not in in_a}.values())


def _items(value: Value) -> tuple[Value, ...]:
    return value if isinstance(value, tuple) else (value,)


def index(whole: Value, positions: list[Value]) -> Value:
    """The elements of an array or the characters of a string, counted from one."""
    if isinstance(whole, bool | float):
        raise MacroError("Only an array, a tuple or a string can be indexed.")
    wanted = [real(p) for item in positions for p in (item if isinstance(item, list) else [item])]
    for position in wanted:
        if not (position.is_integer() and 1 <= position <= len(whole)):
            raise MacroError(f"The index {show(position)} is not a whole number from 1 to {len(whole)}.")
    chosen: list[Value] = [whole[int(position) - 1] for position in wanted]
    if isinstance(whole, str):
        return "".join(map(show, chosen))
    return chosen[0] if len(chosen) == 1 else chosen


def cast(kind: str, value: Value) -> Value:
    if kind == "string":
        return show(value)
    if kind in ("array", "tuple"):
        items: list[Value] = list(value) if isinstance(value, list | tuple) else [value]
        return items if kind == "array" else tuple(items)
    if isinstance(value, list | tuple):
        if len(value) != 1:
            raise MacroError(f"Only an array or tuple of one element can be cast to {kind}.")
        return cast(kind, value[0])
    if kind == "bool" and isinstance(value, str) and value.lower() in ("true", "false"):
        return value.lower() == "true"
    return float(value) if kind == "real" else bool(float(value))


# Functions of one value of any kind.
VALUE_FUNCTIONS: Mapping[str, Callable[[Any], Value]] = {
    "length": lambda value: float(len(value)),
    "empty": lambda value: len(value) == 0,
    "isempty": lambda value: len(value) == 0,
    "sum": lambda value: float(sum(map(real, value))),
    "isboolean": lambda value: isinstance(value, bool),
    "isreal": lambda value: isinstance(value, float),
    "isstring": lambda value: isinstance(value, str),
    "istuple": lambda value: isinstance(value, tuple),
    "isarray": lambda value: isinstance(value, list),
}
