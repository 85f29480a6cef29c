"""Read and write parts of arrays and cells, and join them. Subscripts count from one, down the columns."""

from collections.abc import Sequence

import numpy as np

from data_pipeline.arrays import Ints
from estimation.language.expression import ZERO
from estimation.language.matlab.operators import COMPARISONS
from estimation.language.matlab.values import (
    EMPTY,
    Array,
    BeyondError,
    Cell,
    Unknown,
    Value,
    array_of,
    check_size,
    formulas,
    gap,
    grid_of,
    is_formula,
    is_text,
    known,
    numbers,
    numeric,
    objects,
    simplest,
    text_of,
)


def _is_colon(subscript: Value) -> bool:
    return is_text(subscript) and text_of(subscript) == ":"


def _positions(subscript: Value, length: int) -> Ints:
    """Places from zero, in the subscript's own shape."""
    if _is_colon(subscript):
        return np.arange(length)[:, None]
    array = array_of(subscript)
    if array.dtype == bool:
        found = np.flatnonzero(array.T)
        return found.reshape((1, -1) if len(array) == 1 and array.size > 1 else (-1, 1))
    if is_formula(array) and any(element.op in COMPARISONS for element in array.flat):
        raise BeyondError("which elements are meant depends on the parameters", array.flat)
    places = numbers(array)
    if not ((places >= 1) & (places % 1 == 0)).all():
        raise BeyondError("a subscript is not a positive whole number")
    check_size(places.max(initial=0))
    return places.astype(np.int64) - 1


def _two_at_most(subscripts: Sequence[Value]) -> Sequence[Value]:
    if any(_positions(extra, 1).tolist() != [[0]] for extra in subscripts[2:]):
        raise BeyondError("arrays of more than two dimensions are not supported")
    return subscripts[:2]


def _like(original: Value, grid: Array) -> Value:
    if isinstance(original, Cell):
        return Cell(grid)
    if isinstance(original, np.ndarray):
        return simplest(grid)
    if grid.size != 1:
        raise BeyondError("arrays of structs are not supported")
    return original


def read(value: Value, subscripts: Sequence[Value]) -> Value:
    """`value(subscripts)`."""
    grid, subscripts = grid_of(value), _two_at_most(subscripts)
    if not subscripts:
        return value
    lengths = grid.shape if len(subscripts) == 2 else (grid.size,)
    places = [_positions(subscript, length) for subscript, length in zip(subscripts, lengths, strict=True)]
    if any(each.max(initial=-1) >= length for each, length in zip(places, lengths, strict=True)):
        raise BeyondError("a subscript is past the end of its array")
    if len(places) == 2:
        check_size(places[0].size, places[1].size)
        return _like(value, grid[np.ix_(places[0].T.ravel(), places[1].T.ravel())])
    part = grid.T.flat[places[0]]
    # A vector keeps its own direction.
    if 1 in grid.shape and grid.size != 1 and 1 in part.shape and not _is_colon(subscripts[0]):
        part = part.reshape((1, -1) if len(grid) == 1 else (-1, 1))
    return _like(value, part)


def write(old: Value, subscripts: Sequence[Value], new: Value) -> Value:
    """What `old(subscripts) = new` leaves. The array grows as needed."""
    subscripts = _two_at_most(subscripts)
    if isinstance(old, Cell) or isinstance(new, Cell):
        if not isinstance(old, Cell) and grid_of(old).size:
            raise BeyondError("a cell cannot be put into an array of numbers")
        items = new.items if isinstance(new, Cell) else objects([new])
        return Cell(_written(grid_of(old).astype(object), subscripts, items, EMPTY))
    if isinstance(new, dict):
        return _like(new, _written(objects([old]), subscripts, objects([new]), EMPTY))
    grid, items = _alike(
        [array_of(old), objects([gap(new.reason)]) if isinstance(new, Unknown) else array_of(new)]
    )
    return simplest(_written(grid, subscripts, items, ZERO if is_formula(grid) else grid.dtype.type()))


def _written(grid: Array, subscripts: Sequence[Value], items: Array, filler: object) -> Array:
    if len(subscripts) == 1:
        places = _positions(subscripts[0], grid.size).T.ravel()
        shape, needed = grid.shape, int(places.max(initial=-1)) + 1
        if needed > grid.size:
            if min(shape) > 1:
                raise BeyondError("a matrix cannot grow by a single subscript")
            shape = (needed, 1) if len(grid) > 1 else (1, needed)
        if items.size not in (1, places.size):
            raise BeyondError("the two sides have different numbers of elements")
        result = _grown(grid, shape, filler)
        result.T.flat[places] = items.T.ravel()
        return result
    lengths = grid.shape
    if lengths == (0, 0):  # a colon then takes its length from the other side
        lengths = (
            items.shape if all(map(_is_colon, subscripts)) or 1 not in items.shape else (items.size,) * 2
        )
    rows, columns = (_positions(s, length).T.ravel() for s, length in zip(subscripts, lengths, strict=True))
    shape = (max(len(grid), rows.max(initial=-1) + 1), max(grid.shape[1], columns.max(initial=-1) + 1))
    check_size(len(rows), len(columns))
    if 1 in items.shape and items.size != 1 and 1 in (len(rows), len(columns)):
        items = items.reshape(len(rows), len(columns))
    if items.size != 1 and items.shape != (len(rows), len(columns)):
        raise BeyondError("the two sides have different sizes")
    result = _grown(grid, shape, filler)
    result[np.ix_(rows, columns)] = items
    return result


def _grown(grid: Array, shape: tuple[int, ...], filler: object) -> Array:
    check_size(*shape)
    result = np.empty(shape, dtype=grid.dtype)
    result[:] = objects([filler]) if grid.dtype == object else filler
    if grid.size:
        result[: len(grid), : grid.shape[1]] = grid
    return result


def delete(old: Value, subscripts: Sequence[Value]) -> Value:
    """What `old(subscripts) = []` leaves."""
    grid = grid_of(old)
    if len(subscripts) == 1:
        kept = np.delete(grid.T.ravel(), _positions(subscripts[0], grid.size))
        if kept.size == grid.size:
            return old
        return _like(old, kept[:, None] if grid.shape[1] == 1 and len(grid) > 1 else kept[None, :])
    rows, columns = subscripts
    if _is_colon(columns):
        return _like(old, np.delete(grid, _positions(rows, len(grid)), axis=0))
    if not _is_colon(rows):
        raise BeyondError("only whole rows or columns can be deleted")
    return _like(old, np.delete(grid, _positions(columns, grid.shape[1]), axis=1))


def join(values: Sequence[Value], axis: int) -> Value:
    """`[a; b]` for axis 0 and `[a, b]` for axis 1. Empty arrays are left out."""
    if len(values) == 1:
        return known(values[0])
    if not values:
        return EMPTY
    check_size(sum(grid_of(value).size for value in values))
    if any(isinstance(value, Cell) for value in values):
        kept = [value for value in values if grid_of(value).size]
        grids = [value.items if isinstance(value, Cell) else objects([value]) for value in kept]
        return Cell(np.concatenate(grids or [EMPTY.astype(object)], axis))
    arrays = _alike([array_of(value) for value in values])
    filled = [array for array in arrays if array.size] or [max(arrays, key=lambda array: sum(array.shape))]
    if len({array.shape[1 - axis] for array in filled}) > 1:
        raise BeyondError("the parts in brackets do not fit together")
    return simplest(np.concatenate(filled, axis))


def _alike(arrays: list[Array]) -> list[Array]:
    """The arrays with one type of element."""
    filled = [array for array in arrays if array.size] or arrays
    if any(map(is_text, filled)):
        return [a if is_text(a) else np.ascontiguousarray(numbers(a), np.uint32).view("U1") for a in arrays]
    if any(map(is_formula, filled)):
        return [formulas(array) for array in arrays]
    kind = np.result_type(*filled)
    return [numeric(array).astype(kind) for array in arrays]
