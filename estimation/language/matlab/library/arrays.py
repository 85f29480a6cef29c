"""Functions that make arrays, cells and structs, measure them and search them."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from estimation.language import limits
from estimation.language.expression import ZERO
from estimation.language.matlab import indexing, operators
from estimation.language.matlab.library.mathematics import axis_of
from estimation.language.matlab.values import (
    EMPTY,
    Array,
    BeyondError,
    Cell,
    Handle,
    Struct,
    Value,
    array_of,
    cell_of,
    check_size,
    grid_of,
    is_formula,
    is_text,
    known,
    numbers,
    numeric,
    objects,
    scalar,
    simplest,
    text_of,
    texts_of,
    whole,
)

# Room set aside for later results may pass the limit on arrays by this factor: it is unknown, not refused.
_SPARE_ROOM = 100


def _shape(*sizes: Value) -> tuple[int, int]:
    lengths = [max(int(length), 0) for size in sizes for length in numbers(size).flat] or [1]
    lengths = lengths * 2 if len(lengths) == 1 else lengths
    check_size(math.prod(max(length, 1) for length in lengths) // _SPARE_ROOM)
    if max(lengths[0], 1) * max(lengths[1], 1) > limits.MATLAB_ELEMENTS:
        raise BeyondError(f"an array is larger than the limit of {limits.MATLAB_ELEMENTS:,} elements")
    if any(length != 1 for length in lengths[2:]):
        raise BeyondError("arrays of more than two dimensions are not supported")
    return lengths[0], lengths[1]


def _filled(filler: float, *sizes: Value) -> Array:
    return np.full(_shape(*sizes), filler)


def _rearranged(change: Callable[..., Array]) -> Callable[..., Value]:
    """A function that moves the elements of an array or a cell."""

    def call(value: Value, *rest: Value) -> Value:
        if isinstance(value, Cell):
            return Cell(change(value.items, *rest))
        return change(array_of(value), *rest)

    return call


def _repmat(grid: Array, *sizes: Value) -> Array:
    check_size(*grid.shape, *_shape(*sizes))
    return np.tile(grid, _shape(*sizes))


def _reshape(grid: Array, *sizes: Value) -> Array:
    shape = [int(length) for size in sizes for length in numbers(size).ravel().tolist() or [-1]]
    if len(shape) != 2:
        raise BeyondError("arrays of more than two dimensions are not supported")
    return grid.reshape(shape, order="F")


def _diag(value: Value) -> Array:
    array = numeric(value)
    if 1 not in array.shape:
        return simplest(np.diag(array)[:, None])
    check_size(array.size, array.size)
    result = np.full((array.size, array.size), ZERO if is_formula(array) else 0, array.dtype)
    np.fill_diagonal(result, array.ravel())
    return result


def _linspace(first: Value, last: Value, count: Value | None = None) -> Array:
    points = 100 if count is None else whole(count)
    check_size(points)
    shares = np.linspace(0, 1, points)[None, :] if points > 1 else np.ones((1, points))
    return operators.add(operators.times(first, 1 - shares), operators.times(last, shares))


def size(count: int, value: Value, dimension: Value | None = None) -> tuple[Value, ...]:
    lengths = (*grid_of(value).shape, *[1] * (count + 1))
    if dimension is not None:
        return (scalar(lengths[min(whole(dimension) - 1, 2)]),)
    return tuple(map(scalar, lengths[:count])) if count > 1 else (np.array([lengths[:2]], float),)


def find(count: int, value: Value, most: Value | None = None, end: Value | None = None) -> tuple[Value, ...]:
    array = numbers(value)
    places = np.flatnonzero(array.T)
    if most is not None:
        last = end is not None and text_of(end) == "last"
        places = places[-whole(most) :] if last else places[: whole(most)]
    parts = (places % len(array), places // len(array)) if count > 1 else (places,)
    if array.size <= 1 and not places.size:
        return (EMPTY,) * len(parts)
    return tuple((part + 1.0).reshape((1, -1) if len(array) == 1 else (-1, 1)) for part in parts)


def _sort(value: Value, direction: Value | None = None) -> tuple[Value, Value]:
    array = numbers(value)
    if np.iscomplexobj(array):
        raise BeyondError("complex numbers are not sorted")
    sign = {"ascend": 1, "descend": -1}["ascend" if direction is None else text_of(direction)]
    axis = axis_of(array, None)
    order = np.argsort(np.where(np.isnan(array), sign * np.inf, sign * array), axis, kind="stable")
    return np.take_along_axis(array, order, axis), order + 1.0


def _is_member(value: Value, among: Value) -> tuple[Value, Value]:
    items: list[Any]
    if isinstance(value, Cell) or isinstance(among, Cell):
        shape = value.items.shape if isinstance(value, Cell) else (1, 1)
        items, pool = texts_of(value), texts_of(among)
    else:
        shape, items, pool = numbers(value).shape, list(numbers(value).T.flat), list(numbers(among).T.flat)
    first = {item: place for place, item in reversed(list(enumerate(pool, 1)))}
    places = np.array([first.get(item, 0) for item in items], float).reshape(shape, order="F")
    return places > 0, places


def _is_equal(a: Value, b: Value) -> bool:
    if isinstance(a, dict) and isinstance(b, dict):
        return a.keys() == b.keys() and all(_is_equal(a[name], b[name]) for name in a)
    if grid_of(a).shape != grid_of(b).shape or type(a) is not type(b):
        return False
    if isinstance(a, Cell):
        return all(map(_is_equal, a.items.flat, grid_of(b).flat))
    return bool((numbers(a) == numbers(b)).all())


def fields_of(value: Value) -> Struct:
    if not isinstance(known(value), dict):
        raise BeyondError("a struct belongs here")
    assert isinstance(value, dict)
    return value


def _struct(*pairs: Value) -> Struct:
    values = [value.items.item() if isinstance(value, Cell) else value for value in pairs[1::2]]
    return dict(zip(map(text_of, pairs[::2]), values, strict=True))


def _cell_to_struct(values: Value, names: Value, _dimension: Value | None = None) -> Struct:
    return dict(zip((name.rstrip() for name in texts_of(names)), grid_of(values).T.flat, strict=True))


def _to_cells(value: Value) -> Cell:
    array = array_of(value)
    return Cell(objects(map(simplest, array.reshape(-1, 1, 1))).reshape(array.shape))


def _is_field(value: Value, names: Value) -> Array:
    present = fields_of(value) if isinstance(known(value), dict) else {}
    return np.array([[name in present for name in texts_of(names)]])


def _test(holds: Callable[[Any], object]) -> Callable[[Value], Array]:
    return lambda value: scalar(bool(holds(known(value))))


ARRAYS: dict[str, Callable[..., Any]] = {
    "zeros": partial(_filled, 0.0), "ones": partial(_filled, 1.0), "pi": partial(_filled, math.pi),
    "true": partial(_filled, True), "false": partial(_filled, False),
    **dict.fromkeys(("nan", "NaN"), partial(_filled, math.nan)),
    **dict.fromkeys(("inf", "Inf"), partial(_filled, math.inf)),
    "eps": lambda value=None: scalar(2.0**-52) if value is None else np.spacing(np.abs(numbers(value))),
    "realmax": lambda: scalar(np.finfo(float).max), "realmin": lambda: scalar(np.finfo(float).tiny),
    "eye": lambda *sizes: np.eye(*_shape(*sizes)), "linspace": _linspace, "diag": _diag,
    "cell": lambda *sizes: Cell(np.tile(objects([EMPTY]), _shape(*sizes))),
    "repmat": _rearranged(_repmat), "reshape": _rearranged(_reshape), "transpose": _rearranged(np.transpose),
    "fliplr": _rearranged(np.fliplr), "flipud": _rearranged(np.flipud), "squeeze": known,
    "horzcat": lambda *values: indexing.join(values, 1), "vertcat": lambda *values: indexing.join(values, 0),
    "numel": lambda value: scalar(grid_of(value).size),
    "length": lambda value: scalar(max(grid_of(value).shape) if grid_of(value).size else 0),
    "rows": lambda value: scalar(len(grid_of(value))),
    "columns": lambda value: scalar(grid_of(value).shape[1]),
    "sort": _sort, "ismember": _is_member, "isequal": lambda a, b: scalar(_is_equal(known(a), known(b))),
    "isempty": _test(lambda value: not grid_of(value).size),
    "isscalar": _test(lambda value: grid_of(value).size == 1),
    "isvector": _test(lambda value: 1 in grid_of(value).shape),
    "isnumeric": _test(lambda value: isinstance(value, np.ndarray) and value.dtype.kind not in "Ub"),
    "ischar": _test(is_text), "iscell": _test(lambda value: isinstance(value, Cell)),
    "isstruct": _test(lambda value: isinstance(value, dict)),
    "is_function_handle": _test(lambda value: isinstance(value, Handle)),
    "struct": _struct, "isfield": _is_field,
    "fieldnames": lambda value: cell_of(fields_of(value)),
    "getfield": lambda value, name: fields_of(value)[text_of(name)],
    "setfield": lambda value, name, new: {**fields_of(value), text_of(name): new},
    "rmfield": lambda value, names: {k: v for k, v in fields_of(value).items() if k not in texts_of(names)},
    "struct2cell": lambda value: Cell(objects(fields_of(value).values()).T),
    "struct2array": lambda value: indexing.join(list(fields_of(value).values()), 1),
    "cell2struct": _cell_to_struct, "num2cell": _to_cells,
    "cell2mat": lambda value: indexing.join([indexing.join(list(row), 1) for row in grid_of(value)], 0),
}  # fmt: skip
