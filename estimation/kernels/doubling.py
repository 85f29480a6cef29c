"""The first-order solution of a batch, by doubling, with a proof of each verdict.

With s the states and f the forward-looking variables, one elimination removes the static variables:

    s[t] = E s[t-1] + G f[t+1]        f[t] = H s[t-1] + K f[t+1]

Composing that relation with itself doubles the periods that it spans, and H tends to the policy rule.
The model's roots are then the eigenvalues of the transition T and the inverse eigenvalues of the
matrix L that discounts deviations from the rule, so two spectral radii give the verdict of QZ.
A row with a large residual, or without such a proof, stays UNDECIDED.

This is the structure-preserving doubling algorithm (Chiang et al. 2009; for DSGE models, Huber, Meyer-Gohde
and Saecker 2023). Sizes: n variables, ns states, nf forward-looking variables, ne shocks. Every `matrix`
holds one matrix for each of LANES values of θ; see `lanes`.
"""

import math
from typing import Any

from data_pipeline.arrays import Floats, Ints
from estimation.kernels.jit import kernel, subroutine
from estimation.kernels.lanes import LANES, any_lane, get, larger, magnitude, matrix, put, spread, where
from estimation.kernels.matrices import ZERO, copy, eliminate, fill, gather, multiply, norm, scatter
from estimation.status import UNIT_TOLERANCE, Status

UNDECIDED = -1

_RESIDUAL, _ABSOLUTE_RESIDUAL = 1e-11, 1e-5
# Where the rank condition fails, rounding error alone yields a huge rule with a small residual.
_LARGEST_RULE = 1e9
# A failure needs no accurate rule, if its roots are clear of the unit circle. Even a double root moves by
# only the square root of the residual.
_FAIR_RESIDUAL, _FAIR_BAND = 1e-8, 1e-3
_INSIDE, _ON, _OUTSIDE = 1.0, 2.0, 3.0
_OK, _UNIT_ROOT = int(Status.OK), int(Status.UNIT_ROOT)
_NO_SOLUTION, _INDETERMINATE = int(Status.NO_STABLE_SOLUTION), int(Status.INDETERMINATE)


@kernel
def solve_rows(
    todo: Ints,
    values: Floats,
    shock_root: Floats,
    pattern: Ints,
    n: int,
    states: Ints,
    forward: Ints,
    guess: Floats,
    outputs: Ints,
    solution: Floats,
    status: Ints,
) -> None:
    """Fill solution[todo] with rows `outputs` of [F[:, states] | Q shock_root], and status[todo].

    values[B, 1, nnz] are the entries of [B | C[:, states] | A[:, forward] | D]. Each row of
    pattern[nnz, 3] gives an entry's row, its column and its variable (-1 for a shock).
    guess[nf, ns] is any matrix: the iteration finds the policy rule's distance from it.
    """
    ns, nf, ne = len(states), len(forward), shock_root.shape[1]
    wide = ns + nf + ne
    entries, root, scale, row_size = matrix(1, len(pattern)), matrix(ne, ne), matrix(n, 1), matrix(n, 1)
    system, F, residual = matrix(n, n + wide), matrix(n, wide), matrix(n, wide)
    X, Y = matrix(nf, ns + nf), matrix(ns, ns + nf)
    Gs, GH, closing = matrix(ns, nf), matrix(ns, ns), matrix(ns, ns + wide)
    ahead, rule, result = matrix(nf, wide), matrix(nf, ns), matrix(len(outputs), ns + ne)
    T, T2, L, L2, verdict = matrix(ns, ns), matrix(ns, ns), matrix(nf, nf), matrix(nf, nf), matrix(1, 1)
    work = (matrix(ns, ns + nf), matrix(ns, 2 * ns + nf), matrix(nf, ns + nf), matrix(nf, ns + nf))
    for first in range(0, len(todo), LANES):
        gather(entries, values, todo, first)
        gather(root, shock_root, todo, first)
        _equilibrate(entries, pattern, row_size, scale)
        _reduce(system, entries, pattern, states, guess)
        for j in range(ns + nf):
            for i in range(ns):
                put(Y, i, j, get(system, states[i], n + j))
            for i in range(nf):
                put(X, i, j, get(system, forward[i], n + j) - (guess[i, j] if j < ns else 0.0))
        _double(X, Y, work[0], work[1], work[2], work[3])

        # Close the system with the rule found: F maps (states, deviations, shocks) to every variable.
        for i in range(ns):
            for j in range(nf):
                put(Gs, i, j, get(system, states[i], n + ns + j))
        multiply(GH, Gs, ZERO, X, ZERO)
        for i in range(ns):
            for j in range(ns):
                put(closing, i, j, (1.0 if i == j else 0.0) - get(GH, i, j))
            for j in range(wide):
                put(closing, i, ns + j, get(system, states[i], n + j))
        eliminate(closing)
        multiply(ahead, X, ZERO, closing, ns)
        multiply(F, system, n + ns, ahead, ZERO)
        for i in range(n):
            for j in range(wide):
                put(F, i, j, get(F, i, j) + get(system, i, n + j))

        for i in range(nf):
            for j in range(ns):
                put(rule, i, j, get(F, forward[i], j))
            for j in range(nf):
                put(L, i, j, get(F, forward[i], ns + j))
        for i in range(ns):
            for j in range(ns):
                put(T, i, j, get(F, states[i], j))
        multiply(ahead, rule, ZERO, closing, ns)
        error, largest = _error(residual, entries, pattern, F, ahead, ns)
        fair = (error < _FAIR_RESIDUAL) & (largest < _LARGEST_RULE)
        accurate = fair & (error < _RESIDUAL) & (error * largest < _ABSOLUTE_RESIDUAL)
        band = where(accurate, UNIT_TOLERANCE, _FAIR_BAND)
        backward, discount = _radius(T, T2, band), _radius(L, L2, band)
        found = where(accurate & (discount == _INSIDE) & (backward == _INSIDE), _OK, UNDECIDED)
        found = where(accurate & (discount == _INSIDE) & (backward == _ON), _UNIT_ROOT, found)
        found = where(fair & (discount == _INSIDE) & (backward == _OUTSIDE), _NO_SOLUTION, found)
        found = where(fair & (discount == _OUTSIDE) & (backward == _INSIDE), _INDETERMINATE, found)
        put(verdict, 0, 0, found)
        for lane in range(min(LANES, len(todo) - first)):
            status[todo[first + lane]] = int(verdict[0, 0, lane])
        _unscale(result, F, scale, root, states, outputs)
        scatter(solution, result, todo, first)


@subroutine
def _equilibrate(entries: Floats, pattern: Ints, row_size: Floats, scale: Floats) -> None:
    """Scale each equation, then each variable, to a largest entry of one; x = scale * scaled x."""
    for side in range(2):
        sizes, axis = (row_size, 0) if side == 0 else (scale, 2)
        fill(sizes, 0.0)
        for e in range(len(pattern)):
            if pattern[e, 2] >= 0:
                index = pattern[e, axis]
                put(sizes, index, 0, larger(get(sizes, index, 0), magnitude(get(entries, 0, e))))
        for i in range(len(sizes)):
            put(sizes, i, 0, 1.0 / get(sizes, i, 0))
        for e in range(len(pattern)):
            if pattern[e, axis] >= 0:
                put(entries, 0, e, get(entries, 0, e) * get(sizes, pattern[e, axis], 0))


@subroutine
def _reduce(system: Floats, entries: Floats, pattern: Ints, states: Ints, guess: Floats) -> None:
    """Solve for today's variables, given the states, tomorrow's distance from the guess, and the shocks.

    Afterwards x[t] = system[:, n:] (s[t-1], f[t+1] - guess s[t], e[t]), with n = len(system).
    """
    n, ns = len(system), len(states)
    fill(system, 0.0)
    for e in range(len(pattern)):
        row, column, entry = pattern[e, 0], pattern[e, 1], get(entries, 0, e)
        put(system, row, column, get(system, row, column) + (entry if column < n else 0.0 - entry))
        if 0 <= column - n - ns < len(guess):
            for j in range(ns):
                put(system, row, states[j], get(system, row, states[j]) + entry * guess[column - n - ns, j])
    eliminate(system)


@subroutine
def _double(X: Floats, Y: Floats, tall: Floats, joint: Floats, middle: Floats, step: Floats) -> None:
    """Iterate on X = [H | K] and Y = [E | G] until H stops changing. With M = (I - G H)⁻¹, one step is

        E <- E M E        G <- G + E M G K        H <- H + K H M E        K <- K (K + H M G K)

    E and K shrink like the 2^j-th powers of the stable roots. The other arguments are scratch.
    """
    nf, ns = len(X), len(Y)
    for _ in range(40):
        running = norm(Y, ZERO) * norm(X, ns) > 1e-17
        if not any_lane(running):
            break
        multiply(tall, Y, ns, X, ZERO)
        for i in range(ns):
            for j in range(ns):
                put(joint, i, j, (1.0 if i == j else 0.0) - get(tall, i, j))
                put(joint, i, ns + j, get(Y, i, j))
            for j in range(nf):
                put(joint, i, 2 * ns + j, get(tall, i, ns + j))
        eliminate(joint)
        multiply(tall, Y, ZERO, joint, ns)
        multiply(middle, X, ZERO, joint, ns)
        for i in range(nf):
            for j in range(ns, ns + nf):
                put(middle, i, j, get(middle, i, j) + get(X, i, j))
        multiply(step, X, ns, middle, ZERO)
        # A finished lane keeps its H; zeros in its E and K keep it finished.
        for i in range(ns):
            for j in range(ns + nf):
                put(
                    Y,
                    i,
                    j,
                    where(running, get(tall, i, j) + get(Y, i, j) if j >= ns else get(tall, i, j), 0.0),
                )
        for i in range(nf):
            for j in range(ns + nf):
                change = where(running, get(step, i, j), 0.0)
                put(X, i, j, get(X, i, j) + change if j < ns else change)


@subroutine
def _error(residual: Floats, entries: Floats, pattern: Ints, F: Floats, ahead: Floats, ns: int) -> Any:
    """The residual of A F F + B F + C = 0 and of its twin for Q, relative to each column of the solution;
    and the largest entry of the rule."""
    n, nf, wide = len(F), len(ahead), F.shape[1]
    fill(residual, 0.0)
    for e in range(len(pattern)):
        row, column, entry = pattern[e, 0], pattern[e, 1], get(entries, 0, e)
        lead = column - n - ns
        if column < n or 0 <= lead < nf:
            for j in range(wide):
                term = get(F, column, j) if column < n else get(ahead, lead, j)
                put(residual, row, j, get(residual, row, j) + entry * term)
        if column >= n:
            put(residual, row, column - n, get(residual, row, column - n) + entry)
    total = largest = spread(0.0)
    for j in range(wide):
        size, error = spread(1e-300), spread(0.0)
        for i in range(n):
            size = larger(size, magnitude(get(F, i, j)))
            error += magnitude(get(residual, i, j))
        total += error / size
        if j < ns + nf:
            largest = larger(largest, size)
    return total, largest


@subroutine
def _radius(M: Floats, square: Floats, band: Any) -> Any:
    """Place the spectral radius ρ against the unit circle, by |tr M^N| / n <= ρ^N <= ‖M^N‖; 0 if unproven.

    M is squared until a bound decides, so N = 1, 2, 4, ... The answer is _INSIDE, _OUTSIDE, or _ON if ρ is
    within `band` of one.
    """
    n = len(M)
    # Scaled so that the inner edge of the band of unit roots is at one, and its powers cannot underflow.
    for i in range(n):
        for j in range(n):
            put(M, i, j, get(M, i, j) * (1.0 / (1.0 - band)))
    found, edge = spread(0.0), (1.0 + band) / (1.0 - band)
    for _ in range(42):
        upper, trace = norm(M, ZERO), spread(0.0)
        for i in range(n):
            trace += get(M, i, i)
        lower = magnitude(trace) / n
        proven = where((upper < edge) & (lower > 1.0), _ON, 0.0)
        proven = where(upper < 1.0, _INSIDE, where((lower > edge) & (lower < math.inf), _OUTSIDE, proven))
        found = where(found == 0.0, proven, found)
        if not any_lane((found == 0.0) & (upper < math.inf)):
            break
        multiply(square, M, ZERO, M, ZERO)
        copy(M, square)
        edge = edge * edge
    return found


@subroutine
def _unscale(result: Floats, F: Floats, scale: Floats, root: Floats, states: Ints, outputs: Ints) -> None:
    """Undo `_equilibrate` in the `outputs` rows of F, and multiply the shocks' columns by their `root`."""
    ns, ne = len(states), len(root)
    for i in range(len(outputs)):
        row = outputs[i]
        for j in range(ns):
            put(result, i, j, get(F, row, j) * get(scale, row, 0) / get(scale, states[j], 0))
        for j in range(ne):
            total = spread(0.0)
            for k in range(j, ne):
                total += get(F, row, F.shape[1] - ne + k) * get(root, k, j)
            put(result, i, ns + j, total * get(scale, row, 0))
