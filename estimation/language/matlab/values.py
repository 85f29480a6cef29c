"""MATLAB's values. None is ever changed in place, so a copy of a workspace is cheap.

An array has two dimensions. It holds numbers, booleans, characters or, with the type `object`, an
`Expression` for each element: then it is a *formula*, whose value depends on θ.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from estimation.language import limits
from estimation.language.expression import Expression, intern, number, walk

Array: TypeAlias = NDArray[Any]


@dataclass(frozen=True, eq=False)
class Cell:
    items: Array


@dataclass(frozen=True, eq=False)
class Handle:
    """A function, called with its arguments and the number of outputs wanted."""

    call: Callable[[list["Value"], int], list["Value"]]


@dataclass(frozen=True)
class Unknown:
    """What only MATLAB could work out. It does no harm unless the model needs it."""

    reason: str


Struct: TypeAlias = dict[str, "Value"]
Value: TypeAlias = Array | Cell | Struct | Handle | Unknown


class MatlabError(Exception):
    """The reason is `placed` once it names its file and line."""

    def __init__(self, reason: str, formulas: Iterable[Expression] = (), placed: bool = False) -> None:
        super().__init__(reason)
        self.formulas = list(formulas)
        self.placed = placed


class BeyondError(MatlabError):
    """This cannot be evaluated. `formulas` are those that would have to be plain numbers."""


class RaisedError(MatlabError):
    """MATLAB itself would stop here, unless a `try` catches it."""


class LimitError(Exception):
    """The code asks for more than one of the `limits` allows."""


EMPTY = np.zeros((0, 0))


def check_size(*lengths: float) -> None:
    if math.prod(max(float(length), 1) for length in lengths) > limits.MATLAB_ELEMENTS:
        raise LimitError(f"An array is larger than the limit of {limits.MATLAB_ELEMENTS:,} elements.")


def known(value: Value) -> Value:
    if isinstance(value, Unknown):
        raise BeyondError(value.reason, placed=True)
    return value


def gap(reason: str) -> Expression:
    """An `Unknown` as one element of an array, or one term of a formula."""
    return intern("gap", name=reason)


def first_gap(roots: Iterable[Expression]) -> str:
    """The reason why these formulas are not known; empty if they are."""
    return next((node.name for node in walk(roots) if node.op == "gap"), "")


def scalar(value: float | Expression) -> Array:
    if isinstance(value, Expression):
        return simplest(np.full((1, 1), value, dtype=object))
    return np.array([[value]], dtype=bool if isinstance(value, bool | np.bool_) else float)


def column(elements: Iterable[Expression]) -> Array:
    return simplest(objects(elements).T)


def objects(items: Iterable[object]) -> Array:
    """A row of anything, arrays included."""
    return np.fromiter(items, dtype=object)[None, :]


def chars(text: str) -> Array:
    check_size(len(text))
    return np.array(list(text), dtype="U1").reshape(1 if text else 0, len(text))


def is_text(value: Value) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.kind == "U"


def is_formula(value: Value) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.kind == "O"


def array_of(value: Value) -> Array:
    if not isinstance(known(value), np.ndarray):
        raise BeyondError("a number or a string belongs here")
    assert isinstance(value, np.ndarray)
    return value


def grid_of(value: Value) -> Array:
    """The elements of any value. A struct or a function is one element."""
    if isinstance(value, Cell):
        return value.items
    return value if isinstance(value, np.ndarray) else objects([known(value)])


def numeric(value: Value) -> Array:
    """Numbers or formulas, with characters and booleans as numbers."""
    array = array_of(value)
    if array.dtype.kind == "U":
        return np.ascontiguousarray(array).view(np.uint32).astype(float)
    return array.astype(float) if array.dtype.kind == "b" else array


def numbers(value: Value) -> Array:
    """Plain numbers, where a formula will not do."""
    array = numeric(value)
    if is_formula(array):
        if reason := first_gap(array.flat):
            raise BeyondError(reason, placed=True)
        raise BeyondError("this needs a number that does not depend on the parameters", array.flat)
    return array


def whole(value: Value) -> int:
    plain = numbers(value).item()
    if plain != int(plain):
        raise BeyondError("a whole number belongs here")
    return int(plain)


def formulas(value: Value) -> Array:
    """An `Expression` for each element."""
    array = numeric(value)
    if array.dtype.kind == "c":
        raise BeyondError("a number is complex")
    return array if is_formula(array) else objects(map(number, array.flat)).reshape(array.shape)


def elements(value: Value) -> list[Expression]:
    """The same in MATLAB's order, column by column."""
    return list(formulas(value).T.flat)


def simplest(array: Array) -> Array:
    """Plain numbers if nothing depends on θ, and real ones if nothing is imaginary."""
    if array.dtype.kind == "O" and all(element.op == "number" for element in array.flat):
        return np.array([element.value for element in array.flat]).reshape(array.shape)
    return array.real if array.dtype.kind == "c" and not array.imag.any() else array


def text_of(value: Value) -> str:
    """A cell of strings is joined, so that code for Dynare 4's lists of names works on the later ones."""
    if isinstance(value, Cell):
        return "".join(text_of(array_of(item)) for item in value.items.flat)
    array = array_of(value)
    if array.size and not is_text(array):
        raise BeyondError("a string belongs here")
    return "".join(array.T.ravel().tolist())


def texts_of(value: Value) -> list[str]:
    """The strings of a cell, or the rows of a matrix of characters."""
    if isinstance(value, Cell):
        return [text_of(item) for item in value.items.T.flat]
    return [text_of(row[None, :]) for row in array_of(value)] or [""]


def cell_of(texts: Iterable[str]) -> Cell:
    """A column of strings."""
    return Cell(objects(map(chars, texts)).T)
