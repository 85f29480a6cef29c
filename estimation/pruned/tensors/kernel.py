"""The one compiled loop that runs every recorded program."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from data_pipeline.arrays import Floats, Ints
from estimation.kernels.jit import kernel, subroutine
from estimation.kernels.lanes import LANES, any_lane, get, larger, magnitude, matrix, put, spread, where
from estimation.kernels.matrices import eliminate

Table = NDArray[np.uint32]

# An instruction is (code, start, count, size). Its operands are addresses, in table[start:].
#   LOAD      count × (target, column of the input row)
#   CONSTANT  count × (target, place among the constants)
#   READ      count × (target, offset) from the stream, which then moves on by `size`
#   EMIT      count × (source), to the next columns of the output row
#   ADD       count × (target, a, b)
#   MULTIPLY  count × (target, a, b)
#   PRODUCT   count × (6 targets, where 3 × size left factors are listed, where 2 × size right ones are)
#   SOLVE     a count × size matrix [A | B], then the targets of A⁻¹ B
#   MATTERS   a target, then count × size entries: 1 if the product of the rows' norms is not negligible
#   REPEAT    one address: go back to instruction `size` while it is not zero, for `count` passes at most
LOAD, CONSTANT, READ, EMIT, ADD, MULTIPLY, PRODUCT, SOLVE, MATTERS, REPEAT = range(10)
TILE_ROWS, TILE_COLUMNS = 3, 2

_NEGLIGIBLE = 1e-16


@kernel
def execute(
    instructions: Ints, table: Table, constants: Floats, memory: Floats,
    inputs: Floats, stream: Floats, outputs: Floats,
) -> None:  # fmt: skip
    """Fill outputs[B, :] from inputs[B, :]. memory[1, addresses, LANES] is work space."""
    for first in range(0, len(inputs), LANES):
        lanes = min(LANES, len(inputs) - first)
        step = passes = read = written = 0
        while step < len(instructions):
            code, start = instructions[step, 0], instructions[step, 1]
            count, size = instructions[step, 2], instructions[step, 3]
            step += 1
            if code == PRODUCT:
                _product(memory, table, start, count, size)
            elif code == ADD:
                for p in range(start, start + 3 * count, 3):
                    _store(memory, table, p, _at(memory, table, p + 1) + _at(memory, table, p + 2))
            elif code == MULTIPLY:
                for p in range(start, start + 3 * count, 3):
                    _store(memory, table, p, _at(memory, table, p + 1) * _at(memory, table, p + 2))
            elif code == LOAD:
                for p in range(start, start + 2 * count, 2):
                    for lane in range(LANES):  # spare lanes repeat the last row
                        memory[0, table[p], lane] = inputs[first + min(lane, lanes - 1), table[p + 1]]
            elif code == CONSTANT:
                for p in range(start, start + 2 * count, 2):
                    _store(memory, table, p, spread(constants[table[p + 1]]))
            elif code == READ:
                for p in range(start, start + 2 * count, 2):
                    _store(memory, table, p, spread(stream[read + table[p + 1]]))
                read += size
            elif code == EMIT:
                for k in range(count):
                    for lane in range(lanes):
                        outputs[first + lane, written + k] = memory[0, table[start + k], lane]
                written += count
            elif code == SOLVE:
                _solve(memory, table, start, count, size)
            elif code == MATTERS:
                _matters(memory, table, start, count, size, passes)
            else:
                passes += 1
                if passes < count and any_lane(_at(memory, table, start) > 0.0):
                    step = size
                else:
                    passes = 0


@subroutine
def _at(memory: Floats, table: Table, place: int) -> Any:
    return get(memory, 0, table[np.uintp(place)])  # an unsigned index needs no test for a negative one


@subroutine
def _store(memory: Floats, table: Table, place: int, value: Any) -> None:
    put(memory, 0, table[np.uintp(place)], value)


@subroutine
def _product(memory: Floats, table: Table, start: int, tiles: int, inner: int) -> None:
    """A matrix product in tiles of 3 × 2: the largest whose sums fit the sixteen registers of AVX2."""
    for p in range(start, start + 8 * tiles, 8):
        left, right = start + table[np.uintp(p + 6)], start + table[np.uintp(p + 7)]
        s0 = s1 = s2 = t0 = t1 = t2 = spread(0.0)
        for k in range(inner):
            s, t = _at(memory, table, right + 2 * k), _at(memory, table, right + 2 * k + 1)
            a = _at(memory, table, left + 3 * k)
            s0, t0 = s0 + a * s, t0 + a * t
            a = _at(memory, table, left + 3 * k + 1)
            s1, t1 = s1 + a * s, t1 + a * t
            a = _at(memory, table, left + 3 * k + 2)
            s2, t2 = s2 + a * s, t2 + a * t
        _store(memory, table, p, s0)
        _store(memory, table, p + 1, t0)
        _store(memory, table, p + 2, s1)
        _store(memory, table, p + 3, t1)
        _store(memory, table, p + 4, s2)
        _store(memory, table, p + 5, t2)


@subroutine
def _solve(memory: Floats, table: Table, start: int, rows: int, columns: int) -> None:
    """Each equation is first scaled to a largest coefficient of one, so that its units choose no pivot."""
    system = matrix(rows, columns)
    for i in range(rows):
        size = spread(0.0)
        for j in range(rows):
            size = larger(size, magnitude(_at(memory, table, start + i * columns + j)))
        scale = 1.0 / size
        for j in range(columns):
            put(system, i, j, scale * _at(memory, table, start + i * columns + j))
    eliminate(system)
    place = start + rows * columns
    for i in range(rows):
        for j in range(rows, columns):
            _store(memory, table, place, get(system, i, j))
            place += 1


@subroutine
def _matters(memory: Floats, table: Table, start: int, rows: int, columns: int, passes: int) -> None:
    """Below its n-th power, an n × n matrix may be small just for its units, as in a chain of lags."""
    product = spread(1.0)
    for i in range(rows):
        norm = spread(0.0)
        for j in range(columns):
            norm += magnitude(_at(memory, table, start + 1 + i * columns + j))
        product = product * norm
    too_early = 4.0 ** (passes + 1) < columns
    _store(memory, table, start, where(product > (0.0 if too_early else _NEGLIGIBLE), 1.0, 0.0))
