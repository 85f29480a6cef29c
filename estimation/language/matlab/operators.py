"""MATLAB's operators, on numbers and on formulas alike."""

import math
from collections.abc import Callable
from functools import partial, reduce
from typing import Any

import numpy as np

from estimation.language import limits
from estimation.language.expression import ONE, ZERO, Expression, apply, choose
from estimation.language.matlab.values import (
    Array,
    BeyondError,
    LimitError,
    Value,
    check_size,
    elements,
    formulas,
    is_formula,
    numbers,
    numeric,
    simplest,
    whole,
)

COMPARISONS = ("lt", "le", "gt", "ge", "eq", "ne")


def holds(value: Expression) -> Expression:
    return value if value.op in COMPARISONS else apply("ne", value, ZERO)


def negation(value: Expression) -> Expression:
    return apply("eq", value, ZERO)


def both(a: Expression, b: Expression) -> Expression:
    return holds(holds(a) * holds(b))


def either(a: Expression, b: Expression) -> Expression:
    return ONE if ONE in (holds(a), holds(b)) else holds(holds(a) + holds(b))


def truth(value: Value) -> Expression:
    """Whether `if` would go ahead: 1, 0, or a formula."""
    array = numeric(value)
    if is_formula(array):
        return reduce(both, elements(array), ONE)
    return ONE if array.size and array.all() else ZERO


def elementwise(
    on_numbers: Callable[..., Any], on_formulas: Callable[..., Expression], *values: Value
) -> Array:
    arrays = [numeric(value) for value in values]
    size = 1
    if any(array.size != 1 for array in arrays):
        size = math.prod(np.broadcast_shapes(*(array.shape for array in arrays)))
        check_size(size)
    if not any(map(is_formula, arrays)):
        return simplest(on_numbers(*arrays))
    _check_work(size)
    result = simplest(np.frompyfunc(on_formulas, len(arrays), 1)(*map(formulas, arrays)))
    logical = not is_formula(result) and on_numbers(*[np.ones((1, 1))] * len(arrays)).dtype == bool
    return result.astype(bool) if logical else result


def _check_work(operations: int) -> None:
    if operations > limits.MATLAB_FORMULAS:
        raise LimitError(
            f"This takes more than the limit of {limits.MATLAB_FORMULAS:,} operations on the parameters."
        )


def _power(base: Array, exponent: Array) -> Array:
    if ((base.real < 0) & (exponent.real % 1 > 0)).any():
        base = base.astype(complex)
    result: Array = base**exponent
    return result


def _by_real_part(compare: Callable[[Array, Array], Array]) -> Callable[[Array, Array], Array]:
    return lambda a, b: compare(a.real, b.real)


def _operation(on_numbers: Callable[..., Array], name: str) -> Callable[..., Array]:
    return partial(elementwise, on_numbers, partial(apply, name))


add, subtract = _operation(np.add, "add"), _operation(np.subtract, "sub")
times, divide = _operation(np.multiply, "mul"), _operation(np.divide, "div")
power, equal = _operation(_power, "pow"), _operation(np.equal, "eq")


def product(left: Value, right: Value) -> Array:
    a, b = numeric(left), numeric(right)
    if a.size == 1 or b.size == 1:
        return times(a, b)
    check_size(len(a), b.shape[1])
    if (is_formula(a) or is_formula(b)) and a.size and b.size:
        _check_work(a.size * b.shape[1])
        a, b = formulas(a), formulas(b)
    return simplest(a @ b)


def solve(left: Value, right: Value) -> Array:
    """`A \\ B`. Formulas are eliminated with partial pivoting, whose swaps are branches."""
    A, B = numeric(left), numeric(right)
    if A.size == 1:
        return divide(B, A)
    n = len(A)
    if A.shape != (n, n):
        if np.linalg.matrix_rank(numbers(A)) < A.shape[1]:
            raise BeyondError("this linear system has many solutions")
        return simplest(np.linalg.lstsq(A, numbers(B))[0])
    if not (is_formula(A) or is_formula(B)):
        return simplest(np.linalg.solve(A, B))
    _check_work(n * n * (n + B.shape[1]))
    rows = np.hstack([formulas(A), formulas(B)]).tolist()
    for k in range(n):
        for i in range(k + 1, n):
            larger = (
                ZERO
                if rows[i][k] is ZERO
                else apply("gt", apply("abs", rows[i][k]), apply("abs", rows[k][k]))
            )
            pairs = list(zip(rows[k], rows[i], strict=True))
            rows[k], rows[i] = (
                [choose(larger, b, a) for a, b in pairs],
                [choose(larger, a, b) for a, b in pairs],
            )
        rows[k] = [entry / rows[k][k] for entry in rows[k]]
        for i in range(n):
            if i != k:
                rows[i] = [entry - rows[i][k] * pivot for entry, pivot in zip(rows[i], rows[k], strict=True)]
    return simplest(np.array(rows, dtype=object)[:, n:])


def _matrix_power(left: Value, right: Value) -> Array:
    base = numeric(left)
    if base.size == 1 == numeric(right).size:
        return power(base, right)
    exponent, identity = whole(right), np.eye(len(base))
    if not is_formula(base):
        return simplest(np.linalg.matrix_power(base, exponent))
    _check_work(abs(exponent) * len(base) ** 3)
    return reduce(product, [base if exponent > 0 else solve(base, identity)] * abs(exponent), identity)


def steps(first: Value, step: Value, last: Value) -> Array:
    """`first:step:last`."""
    start, stride, end = (float(numbers(value).item()) for value in (first, step, last))
    count = np.floor((end - start) / stride * (1 + 4e-16) + 1e-12) + 1 if stride else 0
    check_size(count)
    points = start + stride * np.arange(max(count, 0))[None, :]
    return np.minimum(points, end) if stride > 0 else np.maximum(points, end)


BINARY: dict[str, Callable[[Value, Value], Array]] = {
    "+": add, "-": subtract, ".*": times, "./": divide, ".^": power, "*": product, "^": _matrix_power,
    "\\": solve, ".\\": lambda a, b: divide(b, a),
    "/": lambda a, b: solve(numeric(b).T, numeric(a).T).T,
    "==": equal, "~=": _operation(np.not_equal, "ne"), "!=": _operation(np.not_equal, "ne"),
    "<": _operation(_by_real_part(np.less), "lt"), "<=": _operation(_by_real_part(np.less_equal), "le"),
    ">": _operation(_by_real_part(np.greater), "gt"), ">=": _operation(_by_real_part(np.greater_equal), "ge"),
    "&": partial(elementwise, np.logical_and, both), "|": partial(elementwise, np.logical_or, either),
}  # fmt: skip
UNARY: dict[str, Callable[[Value], Array]] = {
    "+": numeric,
    "-": _operation(np.negative, "neg"),
    **dict.fromkeys("~!", partial(elementwise, np.logical_not, negation)),
}
