"""Second moments of a batch of solutions.

A solution is the matrix [[T, R], [P, Z]] of

    s[t] = T s[t-1] + R e[t]        x[t] = P s[t-1] + Z e[t]        Var e = I
"""

from data_pipeline.arrays import Floats, Ints
from estimation.kernels.jit import kernel, subroutine
from estimation.kernels.lanes import LANES, any_lane, get, matrix, put, spread, where
from estimation.kernels.matrices import ZERO, copy, fill, gather, multiply, scatter, transpose

_SQUARINGS = 3
_STRIDE = 2**_SQUARINGS


@kernel
def covariance_rows(
    todo: Ints, solution: Floats, pairs: Ints, weights: Floats, walks: Floats, variance: Floats, sums: Floats
) -> None:
    """Fill variance[todo] with V = T V T' + R R', and sums[todo, 0] with weighted autocovariances.

    For (x, y) = pairs[c], the sum runs over j of weights[c, j, 0] Cov(x[t], y[t-j]) and, from j = 1,
    weights[c, j, 1] Cov(y[t], x[t-j]). walks[B, ns + no, ne] is empty, or [D; L] of the random walks
    that the outputs have besides (see `solver.stationary`).

    With ns states, no series x and ne shocks, `solution` is [B, ns + no, ns + ne], `variance` [B, ns, ns],
    `pairs` [c, 2], `weights` [c, lags, 2] and `sums` [B, 1, c].
    """
    ns = variance.shape[1]
    no, wide = solution.shape[1] - ns, solution.shape[2]
    S, V, power = matrix(ns + no, wide), matrix(ns, ns), matrix(ns, ns)
    flipped, half, change = matrix(ns, ns), matrix(ns, ns), matrix(ns, ns)
    loads, gamma, N = matrix(wide, no), matrix(ns + no, no), matrix(ns, no)
    total, walk, with_walk = matrix(1, len(pairs)), matrix(ns + no, wide - ns), matrix(ns + no, no)
    ahead = matrix(_STRIDE * no, ns)
    for first in range(0, len(todo), LANES):
        gather(S, solution, todo, first)
        _lyapunov(V, S, power, flipped, half, change)
        scatter(variance, V, todo, first)

        # loads = Cov((s[t-1], e[t]), x[t]), so that gamma = Cov((s[t], x[t]), x[t]).
        for y in range(no):
            for i in range(ns):
                entry = spread(0.0)
                for k in range(ns):
                    entry += get(V, i, k) * get(S, ns + y, k)
                put(loads, i, y, entry)
            for i in range(ns, wide):
                put(loads, i, y, get(S, ns + y, i))
        multiply(gamma, S, ZERO, loads, ZERO)
        fill(total, 0.0)
        if len(walks):
            gather(walk, walks, todo, first)
            _add_walks(total, gamma, S, walk, pairs, weights, N, with_walk)
        for c in range(len(pairs)):
            at_zero = weights[c, 0, 0] * get(gamma, ns + pairs[c, 0], pairs[c, 1])
            put(total, 0, c, get(total, 0, c) + at_zero)
        if weights.shape[1] > 1:
            _powers(ahead, power, S, half)
            _add_lags(total, gamma, ahead, power, pairs, weights, N)
        scatter(sums, total, todo, first)


@subroutine
def _powers(ahead: Floats, power: Floats, S: Floats, square: Floats) -> None:
    """Fill `ahead` with P, P T, ... P T^(_STRIDE - 1), one below another, and `power` with T^_STRIDE."""
    ns = len(power)
    no = len(S) - ns
    for row in range(len(ahead)):
        for j in range(ns):
            if row < no:
                entry = get(S, ns + row, j)
            else:
                entry = spread(0.0)
                for k in range(ns):
                    entry += get(ahead, row - no, k) * get(S, k, j)
            put(ahead, row, j, entry)
    copy(power, S)
    for _ in range(_SQUARINGS):
        multiply(square, power, ZERO, power, ZERO)
        copy(power, square)


@subroutine
def _add_lags(
    total: Floats, gamma: Floats, ahead: Floats, power: Floats, pairs: Ints, weights: Floats, N: Floats
) -> None:
    """Add the weighted Cov(x[t], x[t-j]) = P T^(j-1) N for j >= 1, where N = Cov(s[t], x[t]) tops `gamma`.

    N leaps _STRIDE lags at a time, and `ahead` supplies those between, so most lags need no product of
    matrices. `gamma` is spoilt.
    """
    ns, no, lags = N.shape[0], N.shape[1], weights.shape[1]
    for first in range(1, lags, _STRIDE):
        copy(N, gamma)
        count = min(_STRIDE, lags - first)
        for c in range(len(pairs)):
            x, y, entry = pairs[c, 0], pairs[c, 1], get(total, 0, c)
            for i in range(ns):
                of_x = of_y = spread(0.0)
                for step in range(count):
                    of_x += weights[c, first + step, 0] * get(ahead, step * no + x, i)
                    of_y += weights[c, first + step, 1] * get(ahead, step * no + y, i)
                entry += of_x * get(N, i, y) + of_y * get(N, i, x)
            put(total, 0, c, entry)
        multiply(gamma[:ns], power, ZERO, N, ZERO)


@subroutine
def _add_walks(
    total: Floats, gamma: Floats, S: Floats, walk: Floats, pairs: Ints, weights: Floats, DL: Floats, K: Floats
) -> None:
    """The terms that `LinearProcess.autocovariances` states. K = [T; P] D L'."""
    ns, no = DL.shape[0], DL.shape[1]
    for i in range(ns):
        for y in range(no):
            entry = spread(0.0)
            for e in range(walk.shape[1]):
                entry += get(walk, i, e) * get(walk, ns + y, e)
            put(DL, i, y, entry)
    multiply(K, S, ZERO, DL, ZERO)
    for i in range(ns):
        for y in range(no):
            put(gamma, i, y, get(gamma, i, y) + get(K, i, y))
    for c in range(len(pairs)):
        x, y, at_zero = pairs[c, 0], pairs[c, 1], weights[c, 0, 0]
        behind = ahead = slope = 0.0
        for lag in range(1, weights.shape[1]):
            behind, ahead = behind + weights[c, lag, 0], ahead + weights[c, lag, 1]
            slope += lag * (weights[c, lag, 0] + weights[c, lag, 1]) / 2
        entry = (at_zero + ahead) * get(K, ns + x, y) + (at_zero + behind) * get(K, ns + y, x)
        for e in range(walk.shape[1]):
            of_x, of_y = get(walk, ns + x, e), get(walk, ns + y, e)
            entry += of_x * (behind * get(S, ns + y, ns + e) - slope * of_y)
            entry += of_y * ahead * get(S, ns + x, ns + e)
        put(total, 0, c, entry)


@subroutine
def _lyapunov(V: Floats, S: Floats, power: Floats, flipped: Floats, half: Floats, change: Floats) -> None:
    """Fill V with Σ T^j R R' T'^j, doubling the number of terms at each step (Smith 1968):

        V <- V + A V A'        A <- A A        from V = R R' and A = T

    S is the solution. The other arguments are scratch, [ns, ns].
    """
    ns = len(V)
    for i in range(ns):
        for j in range(ns):
            entry = spread(0.0)
            for k in range(ns, S.shape[1]):
                entry += get(S, i, k) * get(S, j, k)
            put(V, i, j, entry)
    copy(power, S)
    for _ in range(40):
        transpose(flipped, power)
        multiply(half, power, ZERO, V, ZERO)
        multiply(change, half, ZERO, flipped, ZERO)
        running = spread(0.0) > 0.0
        for i in range(ns):
            running = running | (get(change, i, i) > 1e-17 * get(V, i, i))
        if not any_lane(running):
            break
        multiply(half, power, ZERO, power, ZERO)
        for i in range(ns):
            for j in range(ns):
                put(V, i, j, get(V, i, j) + where(running, get(change, i, j), 0.0))
                put(power, i, j, where(running, get(half, i, j), 0.0))
