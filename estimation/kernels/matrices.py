"""Dense linear algebra on matrices [rows, columns, LANES], one parameter value to a lane.

Nothing here allocates: the first argument receives the result, and its shape says how much of the other
arguments is used. So a block of a larger matrix needs no copy.
"""

from typing import Any, cast

import numpy as np

from data_pipeline.arrays import Floats, Ints
from estimation.kernels.jit import subroutine
from estimation.kernels.lanes import LANES, any_lane, get, larger, magnitude, put, spread, where

# Given a literal instead, Numba compiles a second copy of the subroutine.
ZERO, ONE = cast(int, np.intp(0)), cast(int, np.intp(1))


@subroutine
def gather(out: Floats, batch: Floats, rows: Ints, first: int) -> None:
    """Load batch[rows[first + lane]] into each lane; spare lanes repeat the last row."""
    for lane in range(LANES):
        row = rows[min(first + lane, len(rows) - 1)]
        for i in range(out.shape[0]):
            for j in range(out.shape[1]):
                out[i, j, lane] = batch[row, i, j]


@subroutine
def scatter(batch: Floats, source: Floats, rows: Ints, first: int) -> None:
    """The inverse of `gather`."""
    for lane in range(min(LANES, len(rows) - first)):
        row = rows[first + lane]
        for i in range(batch.shape[1]):
            for j in range(batch.shape[2]):
                batch[row, i, j] = source[i, j, lane]


@subroutine
def fill(out: Floats, value: float) -> None:
    for i in range(out.shape[0]):
        for j in range(out.shape[1]):
            put(out, i, j, value)


@subroutine
def copy(out: Floats, A: Floats) -> None:
    for i in range(out.shape[0]):
        for j in range(out.shape[1]):
            put(out, i, j, get(A, i, j))


@subroutine
def transpose(out: Floats, A: Floats) -> None:
    for i in range(out.shape[0]):
        for j in range(out.shape[1]):
            put(out, i, j, get(A, j, i))


@subroutine
def multiply(out: Floats, A: Floats, a: int, B: Floats, b: int) -> None:
    """out = A[:, a:] B[:, b:], as far as the shapes of `out` and the rows of B reach."""
    inner, columns = B.shape[0], out.shape[1]
    for i in range(out.shape[0]):
        j = 0
        while j + 3 <= columns:  # three sums at once hide the latency of each
            first = second = third = spread(0.0)
            for k in range(inner):
                entry = get(A, i, a + k)
                first += entry * get(B, k, b + j)
                second += entry * get(B, k, b + j + 1)
                third += entry * get(B, k, b + j + 2)
            put(out, i, j, first)
            put(out, i, j + 1, second)
            put(out, i, j + 2, third)
            j += 3
        while j < columns:
            first = spread(0.0)
            for k in range(inner):
                first += get(A, i, a + k) * get(B, k, b + j)
            put(out, i, j, first)
            j += 1


@subroutine
def norm(A: Floats, column: int) -> Any:
    """The sum of magnitudes in the square block of A that starts at `column`."""
    total = spread(0.0)
    for i in range(A.shape[0]):
        for j in range(A.shape[0]):
            total += magnitude(get(A, i, column + j))
    return total


@subroutine
def eliminate(M: Floats) -> None:
    """For M = [A | B] with A square, overwrite B by A⁻¹ B; A is destroyed.

    This is Gaussian elimination with partial pivoting. Each lane chooses its own pivots, and swaps rows
    through a mask. A singular A gives infinities or NaN in its lane alone.
    """
    n, columns = M.shape[0], M.shape[1]
    for k in range(n):
        best, pivot = magnitude(get(M, k, k)), spread(k)
        for i in range(k + 1, n):
            size = magnitude(get(M, i, k))
            pivot = where(size > best, i, pivot)
            best = larger(best, size)
        for i in range(k + 1, n):
            chosen = pivot == i
            if any_lane(chosen):
                for j in range(k, columns):
                    upper, lower = get(M, k, j), get(M, i, j)
                    put(M, k, j, where(chosen, lower, upper))
                    put(M, i, j, where(chosen, upper, lower))
        inverse = 1.0 / get(M, k, k)
        for j in range(k + 1, columns):
            put(M, k, j, get(M, k, j) * inverse)
        for i in range(k + 1, n):
            factor = get(M, i, k)
            if any_lane(factor != 0.0):  # model Jacobians are mostly zeros
                for j in range(k + 1, columns):
                    put(M, i, j, get(M, i, j) - factor * get(M, k, j))
    for k in range(n - 1, 0, -1):
        for i in range(k):
            factor = get(M, i, k)
            if any_lane(factor != 0.0):
                for j in range(n, columns):
                    put(M, i, j, get(M, i, j) - factor * get(M, k, j))
