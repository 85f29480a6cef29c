"""Split a batch of solutions with unit roots into cycles and random walks.

A solution is the matrix [[T, R], [P, Z]]. `solver.stationary` states the method and names the results.
"""

from typing import Any

from data_pipeline.arrays import Floats, Ints
from estimation.kernels.jit import kernel, subroutine
from estimation.kernels.lanes import LANES, any_lane, get, larger, magnitude, matrix, put, spread, where
from estimation.kernels.matrices import ONE, ZERO, copy, eliminate, gather, multiply, norm, scatter
from estimation.status import INTRACTABLE, SINGLE_ROOT, STATIONARY, UNIT_TOLERANCE

UNPROVEN = -1

# After 2^19 periods, more than half is left of a root within UNIT_TOLERANCE of one, and little of others.
_SQUARINGS = 19
_NO_LOADING = 1e-8  # beside an output's other coefficients
_ROUNDING = 1e-12
_LONGEST_DELAY = 16  # periods that a shock is given to reach a state


@kernel
def split_rows(
    todo: Ints, solution: Floats, given: Floats, cycles: Floats, walks: Floats, unit_roots: Floats
) -> None:
    """Fill the rows `todo` of cycles[B, s + x, s + e], walks[B, s + x, e] = [D; L] and unit_roots[B, 1, x].

    given[B, s, s] holds each Π. If it is empty, Π is the limit of T's powers, and a row in which they have
    none is marked UNPROVEN.
    """
    size, wide, ne = solution.shape[1], solution.shape[2], walks.shape[2]
    ns = wide - ne
    S, C, walk, kinds = matrix(size, wide), matrix(size, wide), matrix(size, ne), matrix(1, size - ns)
    projector, power, first_work, second_work = matrix(ns, ns), matrix(ns, ns), matrix(ns, ns), matrix(ns, ns)
    T, R, response, moved = matrix(ns, ns), matrix(ns, ne), matrix(ns, ne), matrix(1, ns)
    system, loading, left = matrix(ns, wide), matrix(size, ns), matrix(2, ns)
    for first in range(0, len(todo), LANES):
        gather(S, solution, todo, first)
        copy(T, S)
        if len(given):
            gather(projector, given, todo, first)
            proven = spread(1.0) > 0.0
        else:
            proven = _limit_of_powers(projector, T, power, first_work, second_work)
        for i in range(ns):
            for e in range(ne):
                put(R, i, e, get(S, i, ns + e))
        multiply(loading, S, ZERO, projector, ZERO)
        multiply(walk, loading, ZERO, R, ZERO)
        multiply(response, projector, ZERO, R, ZERO)
        copy(C, S)
        for i in range(size):
            for j in range(ns):
                put(C, i, j, get(S, i, j) - get(loading, i, j))
        for i in range(ns):
            for j in range(ns):
                put(system, i, j, (1.0 if i == j else 0.0) - get(C, i, j))
            for e in range(ne):
                put(C, i, ns + e, get(R, i, e) - get(response, i, e))
                put(system, i, ns + e, get(C, i, ns + e))
        eliminate(system)
        for i in range(ns):
            for e in range(ne):
                put(walk, i, e, get(system, i, ns + e))

        _typical_moves(moved, T, R, response)
        for x in range(ns, size):
            _beyond_rounding(left, S, x, loading, projector)
            loads, remains = _matters(left, ZERO, S, x, moved), _matters(left, ONE, S, x, moved)
            kind = where(loads, where(remains, INTRACTABLE, SINGLE_ROOT), STATIONARY)
            put(kinds, 0, x - ns, where(proven, kind, UNPROVEN))
            for e in range(ne):
                put(walk, x, e, where(loads, get(walk, x, e), 0.0))
        scatter(cycles, C, todo, first)
        scatter(walks, walk, todo, first)
        scatter(unit_roots, kinds, todo, first)


@subroutine
def _limit_of_powers(projector: Floats, T: Floats, power: Floats, square: Floats, cube: Floats) -> Any:
    """Fill Π, and say whether it is proven: Π² = Π = T Π, and a high power of T holds nothing else."""
    ns = len(T)
    copy(power, T)
    for _ in range(_SQUARINGS):
        multiply(square, power, ZERO, power, ZERO)
        copy(power, square)
    copy(projector, power)
    settled = spread(0.0) > 0.0
    for _ in range(16):  # 3 Π² - 2 Π³ takes eigenvalues above a half to one, and the others to zero
        multiply(square, projector, ZERO, projector, ZERO)
        multiply(cube, square, ZERO, projector, ZERO)
        near = _distance(square, projector) < _ROUNDING * norm(projector, ZERO)
        for i in range(ns):
            for j in range(ns):
                better = 3.0 * get(square, i, j) - 2.0 * get(cube, i, j)
                put(projector, i, j, where(settled, get(projector, i, j), better))
        settled = settled | near
        if not any_lane(where(settled, 0.0, 1.0) > 0.0):
            break
    size = norm(projector, ZERO)
    multiply(square, T, ZERO, projector, ZERO)
    at_one = _distance(square, projector) < 10 * UNIT_TOLERANCE * size
    multiply(square, power, ZERO, power, ZERO)
    multiply(cube, power, ZERO, projector, ZERO)
    rest = spread(0.0)
    for i in range(ns):
        rest += get(square, i, i) - get(cube, i, i)
    return settled & at_one & (magnitude(rest) < 0.5) & (norm(power, ZERO) < 2.0 * size)


@subroutine
def _distance(A: Floats, B: Floats) -> Any:
    total = spread(0.0)
    for i in range(len(A)):
        for j in range(len(A)):
            total += magnitude(get(A, i, j) - get(B, i, j))
    return total


@subroutine
def _typical_moves(moved: Floats, T: Floats, response: Floats, work: Floats) -> None:
    """moved[0, s]: how far shocks move each state; zero if by rounding error. Give R as `response`."""
    ns, largest = len(T), spread(0.0)
    for delay in range(min(ns, _LONGEST_DELAY)):
        for i in range(ns):
            total = get(moved, 0, i) if delay else spread(0.0)
            for e in range(response.shape[1]):
                total += magnitude(get(response, i, e))
            put(moved, 0, i, total)
            largest = larger(largest, total)
        multiply(work, T, ZERO, response, ZERO)
        copy(response, work)
    for i in range(ns):
        put(moved, 0, i, where(get(moved, 0, i) > 1e-15 * largest, get(moved, 0, i), 0.0))


@subroutine
def _beyond_rounding(left: Floats, S: Floats, x: int, loading: Floats, projector: Floats) -> None:
    """Row x of |P Π| and of |P Π (T - I)|, with zero for what is tiny beside the terms summed in it.

    The second is what a difference leaves: of a double root, or of any other on the unit circle than one.
    """
    ns = len(projector)
    for j in range(ns):
        own = magnitude(get(loading, x, j))
        terms, change, change_terms = spread(0.0), 0.0 - get(loading, x, j), own
        for k in range(ns):
            terms += magnitude(get(S, x, k) * get(projector, k, j))
            change += get(loading, x, k) * get(S, k, j)
            change_terms += magnitude(get(loading, x, k) * get(S, k, j))
        put(left, 0, j, where(own > _NO_LOADING * terms, own, 0.0))
        put(left, 1, j, where(magnitude(change) > 10 * UNIT_TOLERANCE * change_terms, magnitude(change), 0.0))


@subroutine
def _matters(left: Floats, row: int, S: Floats, x: int, moved: Floats) -> Any:
    """Whether a row of loadings is more than rounding error beside the other coefficients of output x.

    They are compared twice: in the model's own units, which ignore the shocks' sizes, and in units of each
    state's typical move, which do not depend on the model's.
    """
    ns = moved.shape[1]
    written = all_written = as_moved = all_moved = largest = spread(0.0)
    for j in range(ns):
        written += get(left, row, j)
        all_written += magnitude(get(S, x, j))
        as_moved += get(left, row, j) * get(moved, 0, j)
        all_moved += magnitude(get(S, x, j)) * get(moved, 0, j)
        largest = larger(largest, get(moved, 0, j))
    for j in range(ns, S.shape[1]):
        all_moved += magnitude(get(S, x, j))
    floor = _ROUNDING * where(largest < 1.0, largest, 1.0)
    in_own_units = (written > _NO_LOADING * all_written) & (written > 10 * _ROUNDING)
    return in_own_units | (as_moved > larger(_NO_LOADING * all_moved, floor))
