"""Functions of each element, sums and their kin, and linear algebra."""

import math
from collections.abc import Callable
from functools import partial, reduce
from typing import Any

import numpy as np

from estimation.language.expression import ONE, OPERATIONS, TWO, ZERO, Expression, apply, choose, number
from estimation.language.matlab import operators
from estimation.language.matlab.operators import (
    add,
    both,
    divide,
    either,
    elementwise,
    holds,
    power,
    subtract,
    times,
)
from estimation.language.matlab.values import (
    EMPTY,
    Array,
    BeyondError,
    Unknown,
    Value,
    check_size,
    formulas,
    is_formula,
    numbers,
    numeric,
    scalar,
    simplest,
    whole,
)
from estimation.language.resolve import FUNCTIONS

# Outside their real domain these give complex numbers, as in MATLAB. A formula gives NaN there.
_COMPLEX = {"log": np.emath.log, "sqrt": np.emath.sqrt, "asin": np.emath.arcsin, "acos": np.emath.arccos}
_OF_MODELS = ("ln", "erf", "erfc", "normcdf", "normpdf", "logncdf")
_REAL = ("exp", "cbrt", "abs", "sign", "sin", "cos", "tan", "atan",
         "sinh", "cosh", "tanh", "asinh", "acosh", "atanh")  # fmt: skip


def _by_formula(formula: Callable[..., Expression]) -> Callable[..., Array]:
    """A function of each element that is defined by its formula alone."""

    def on_numbers(*arrays: Array) -> Array:
        return simplest(np.frompyfunc(formula, len(arrays), 1)(*map(formulas, arrays)))

    return partial(elementwise, on_numbers, formula)


def _of_numbers(function: Callable[..., Any]) -> Callable[..., Array]:
    """A function that has no formula, so that its arguments must not depend on θ."""

    def call(*values: Value) -> Array:
        arrays = [numbers(value) for value in values]
        check_size(math.prod(np.broadcast_shapes(*(array.shape for array in arrays))))
        return simplest(np.atleast_2d(function(*arrays)) + 0.0)

    return call


def _norminv(p: Expression, mean: Expression = ZERO, deviation: Expression = ONE) -> Expression:
    """Abramowitz and Stegun's approximation 26.2.22, made exact to rounding by three steps of Halley's."""
    tail = apply("min", p, ONE - p)
    t = apply("sqrt", -TWO * apply("log", tail))
    x = (number(2.30753) + number(0.27061) * t) / (ONE + number(0.99229) * t + number(0.04481) * t * t) - t
    for _ in range(3):
        step = (FUNCTIONS["normcdf"][0](x) - tail) / FUNCTIONS["normpdf"][0](x)
        x -= step / (ONE + x * step / TWO)
    x = choose(apply("eq", tail, ZERO), number(-math.inf), x)
    return mean + deviation * choose(apply("lt", p, number(0.5)), x, -x)


def _lognpdf(x: Expression, mean: Expression = ZERO, deviation: Expression = ONE) -> Expression:
    return FUNCTIONS["normpdf"][0](apply("log", x), mean, deviation) / x


def _is_nan(x: Expression) -> Expression:
    return apply("ne", x, x)


def _nthroot(x: Expression, n: Expression) -> Expression:
    """A negative number has only odd roots. It is odd where (-1)^n is -1."""
    sign = choose(apply("lt", x, ZERO), choose(apply("eq", (-ONE) ** n, -ONE), -ONE, number(math.nan)), ONE)
    return sign * apply("abs", x) ** (ONE / n)


def _remainder(remainder: np.ufunc, a: Array, b: Array) -> Array:
    """`mod` or `rem`. As in MATLAB, mod(0.3, 0.1) is zero, whatever the rounding error of 0.1."""
    quotient = a / b
    is_whole = np.abs(quotient - np.rint(quotient)) < np.finfo(float).eps * np.abs(quotient)
    return np.where(is_whole & (b % 1 != 0), 0.0, remainder(a, b))


def rounded(x: Array, digits: Any = 0) -> Array:
    """Halves go away from zero."""
    result: Array = np.sign(x) * np.floor(np.abs(x) * 10.0**digits + 0.5) / 10.0**digits
    return result


def axis_of(array: Array, dimension: Value | None) -> int:
    """MATLAB works down the columns, unless there is only one row."""
    return int(len(array) == 1) if dimension is None else whole(dimension) - 1


def _folded(
    on_numbers: np.ufunc, step: Callable[[Expression, Expression], Expression], start: Expression,
    value: Value, dimension: Value | None = None,
) -> Array:  # fmt: skip
    array = numeric(value)
    if array.shape == (0, 0) and dimension is None:
        array = array.reshape(0, 1)
    axis = axis_of(array, dimension)
    if not is_formula(array):
        return simplest(on_numbers.reduce(array, axis, keepdims=True))
    lines = array if axis else array.T
    return simplest(np.expand_dims(np.array([reduce(step, line, start) for line in lines], object), axis))


_sum = partial(_folded, np.add, Expression.__add__, ZERO)


def _running(operation: np.ufunc, value: Value, dimension: Value | None = None) -> Array:
    array = numeric(value)
    return simplest(operation.accumulate(array, axis_of(array, dimension)))


def _mean(value: Value, dimension: Value | None = None) -> Array:
    array = numeric(value)
    return divide(_sum(array, dimension), scalar(array.shape[axis_of(array, dimension)]))


def _variance(value: Value, biased: Value = EMPTY, dimension: Value | None = None) -> Array:
    array = numeric(value)
    if numbers(biased).size > 1:
        raise BeyondError("a variance with weights is not supported")
    count = array.shape[axis_of(array, dimension)] - (not numbers(biased).any())
    squares = power(subtract(array, _mean(array, dimension)), scalar(2))
    return divide(_sum(squares, dimension), scalar(max(count, 1)))


def _extreme(name: str, value: Value, other: Value | None = None, dimension: Value | None = None) -> Any:
    """`max` or `min`, of two arrays or along one with its position. Both pass over NaN."""
    pick = np.fmax if name == "max" else np.fmin

    def step(a: Expression, b: Expression) -> Expression:
        return choose(_is_nan(a), b, choose(_is_nan(b), a, apply(name, a, b)))

    if any(np.iscomplexobj(numeric(each)) for each in (value, other) if each is not None):
        raise BeyondError(f"{name} of complex numbers is not supported")
    if other is not None and dimension is None:
        return elementwise(pick, step, value, other)
    array = numeric(value)
    if not array.size:
        return EMPTY, EMPTY
    best = _folded(pick, step, number(math.nan), array, dimension)
    if is_formula(array):
        return best, Unknown(f"the position that {name} gives depends on the parameters")
    return best, np.argmax(array == best, axis_of(array, dimension), keepdims=True) + 1.0


def _difference(value: Value, order: Value = EMPTY, dimension: Value | None = None) -> Array:
    array = numeric(value)
    repeats = min(whole(order), array.size) if numeric(order).size else 1
    axis = axis_of(array, dimension)
    if dimension is None and min(array.shape) > 1 and repeats >= array.shape[axis]:
        raise BeyondError("differences that run on into a second dimension are not supported")
    return simplest(np.diff(array, repeats, axis))


def _dot(left: Value, right: Value) -> Array:
    """Of two vectors, whichever way they lie; of matrices, column by column."""
    a, b = (x.reshape(-1, 1) if 1 in x.shape else x for x in (numeric(left), numeric(right)))
    if a.shape != b.shape:
        raise BeyondError("the two sides have different sizes")
    return _sum(times(a.conj() if np.iscomplexobj(a) else a, b), scalar(1))


def _norm(value: Value, kind: Value | None = None) -> Array:
    array, order = numeric(value), 2.0 if kind is None else numbers(kind).item()
    if min(array.shape) > 1:
        return scalar(float(np.linalg.norm(numbers(array), order)))
    sizes = MATHEMATICS["abs"](array.reshape(-1, 1))
    if order == math.inf:
        largest: Array = _extreme("max", sizes)[0]
        return largest
    return power(_sum(power(sizes, scalar(order))), scalar(1 / order))


def _square(value: Value) -> Array:
    """A matrix of numbers that is small enough to factorise at once."""
    array = numbers(value)
    check_size(len(array) ** 3 / 100)
    return array


def _kron(left: Value, right: Value) -> Array:
    a, b = numeric(left), numeric(right)
    check_size(a.size, b.size)
    return times(a.repeat(len(b), 0).repeat(b.shape[1], 1), np.tile(b, a.shape))


def _polyval(coefficients: Value, x: Value) -> Array:
    terms = numeric(coefficients).reshape(-1, 1, 1)
    check_size(100 * len(terms), numeric(x).size)
    return reduce(lambda total, term: add(times(total, x), term), terms, np.zeros(numeric(x).shape))


def _conv(left: Value, right: Value) -> Array:
    a, b = numbers(left), numbers(right)
    check_size(a.size, b.size)
    result = np.convolve(a.ravel(), b.ravel())[None, :]
    return result if len(a) == 1 else result.T


def _roots(value: Value) -> Array:
    check_size(numbers(value).size ** 3 / 100)
    return simplest(np.roots(numbers(value).ravel())[:, None])


def _is_real(value: Value) -> Array:
    array = numeric(value)
    return scalar(
        operators.truth(operators.equal(array, array)) if is_formula(array) else np.isrealobj(array)
    )


MATHEMATICS: dict[str, Callable[..., Any]] = {
    **{name: partial(elementwise, OPERATIONS[name], partial(apply, name)) for name in _REAL},
    **{name: partial(elementwise, function, partial(apply, name)) for name, function in _COMPLEX.items()},
    **{name: _by_formula(FUNCTIONS[name][0]) for name in _OF_MODELS},
    "log10": partial(elementwise, np.emath.log10, FUNCTIONS["log10"][0]),
    "log2": partial(elementwise, np.emath.log2, lambda x: apply("log", x) / number(math.log(2))),
    "log1p": partial(elementwise, np.log1p, lambda x: apply("log", ONE + x)),
    "expm1": partial(elementwise, np.expm1, lambda x: apply("exp", x) - ONE),
    "nthroot": _by_formula(_nthroot),
    "norminv": _by_formula(_norminv), "lognpdf": _by_formula(_lognpdf),
    "real": partial(elementwise, np.real, lambda x: x), "imag": partial(elementwise, np.imag, _is_nan),
    "isnan": partial(elementwise, np.isnan, _is_nan), "isreal": _is_real,
    "isinf": partial(elementwise, np.isinf, lambda x: apply("eq", apply("abs", x), number(math.inf))),
    "isfinite": partial(elementwise, np.isfinite, lambda x: apply("lt", apply("abs", x), number(math.inf))),
    "logical": partial(elementwise, lambda x: x != 0, holds), "double": numeric, "full": numeric,
    "power": power, "plus": add, "minus": subtract, "times": times, "rdivide": divide,
    "not": operators.UNARY["~"], "and": operators.BINARY["&"], "or": operators.BINARY["|"],
    "floor": _of_numbers(np.floor), "ceil": _of_numbers(np.ceil), "fix": _of_numbers(np.trunc),
    "round": _of_numbers(rounded), "rem": _of_numbers(partial(_remainder, np.fmod)),
    "mod": _of_numbers(lambda a, b: np.where(b == 0, a, _remainder(np.mod, a, b))),
    "gamma": _of_numbers(np.vectorize(math.gamma)), "gammaln": _of_numbers(np.vectorize(math.lgamma)),
    "factorial": _of_numbers(np.vectorize(lambda n: math.gamma(n + 1))),
    "sum": _sum, "prod": partial(_folded, np.multiply, Expression.__mul__, ONE), "mean": _mean,
    "any": partial(_folded, np.logical_or, either, ZERO), "all": partial(_folded, np.logical_and, both, ONE),
    "cumsum": partial(_running, np.add), "cumprod": partial(_running, np.multiply), "diff": _difference,
    "max": partial(_extreme, "max"), "min": partial(_extreme, "min"), "norm": _norm,
    "var": _variance, "std": lambda *values: power(_variance(*values), scalar(0.5)),
    "median": lambda x: np.median(numbers(x), axis_of(numbers(x), None), keepdims=True),
    "dot": _dot,
    "inv": lambda A: operators.solve(A, np.eye(len(numeric(A)))), "kron": _kron,
    "trace": lambda A: _sum(np.diag(numeric(A))[:, None]),
    "det": lambda A: scalar(float(np.linalg.det(_square(A)))),
    "chol": lambda A: np.linalg.cholesky(_square(A).T).T,
    "polyval": _polyval, "conv": _conv, "roots": _roots,
}  # fmt: skip
