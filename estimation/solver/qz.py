"""The reference solution of A E x(+1) + B x + C x(-1) + D e = 0, by the ordered QZ decomposition."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from data_pipeline.arrays import Bools, Floats, Ints
from estimation.solver.scaling import equilibrate
from estimation.status import UNIT_TOLERANCE, Status

Roots = NDArray[np.complex128]

# Both apply to the scaled system, whose entries are of order one.
_SINGULAR = 1e-11
_ROUNDING = 1e-14

# How far a forward rule may be from the one that it implies: entry by entry, and at worst overall.
_AGREED = 1e-11
_ACCEPTED = 1e-5
_NEWTON_STEPS = 4
_DOUBLINGS = 28  # any more, and the power of a unit root could overflow


@dataclass(frozen=True)
class FirstOrder:
    """x = F x(-1) + Q e. F and Q are NaN unless the status is OK or UNIT_ROOT.

    `roots` has one entry for each state and each forward-looking variable, by rising modulus; some
    may be infinite. It is empty if the equations do not determine the variables at all.
    """

    status: Status
    F: Floats
    Q: Floats
    roots: Roots


def solve_qz(A: Floats, B: Floats, C: Floats, D: Floats, states: Ints, forward: Ints) -> FirstOrder:
    """Solve A F² + B F + C = 0 for the stable F [n, n], and Q = −(A F + B)⁻¹ D [n, shocks].

    `states` and `forward` list the variables that appear with a lag and with a lead.
    """
    F, Q = np.full(B.shape, np.nan), np.full(D.shape, np.nan)
    size = np.abs(A) + np.abs(B) + np.abs(C)
    if not (np.isfinite(size).all() and np.isfinite(D).all()):
        return FirstOrder(Status.BAD_DERIVATIVES, F, Q, np.empty(0, complex))
    rows, units = equilibrate(size)
    A, B, C = (rows[:, None] * M * units for M in (A, B, C))
    roots = np.empty(0, complex)
    try:
        roots, Z = _ordered_roots(*_pencil(A, B, C, states, forward))
        status = _verdict(roots, len(states))
        if status in (Status.OK, Status.UNIT_ROOT):
            # With E x(+1) known as a function of today's states, the rest is one linear system.
            forecast = _polished(_forward_rule(Z, len(states)), A, B, C, states, forward)
            B[:, states] += A[:, forward] @ forecast
            rule = _solve(B, -np.hstack([C[:, states], rows[:, None] * D]))
            F = np.zeros(B.shape)
            F[:, states] = units[:, None] * rule[:, : len(states)] / units[states]
            Q = units[:, None] * rule[:, len(states) :]
    except np.linalg.LinAlgError:
        status = Status.RANK_FAILURE
    return FirstOrder(status, F, Q, roots[np.argsort(np.abs(roots), kind="stable")])


def is_stable(roots: Roots) -> Bools:
    return np.abs(roots) < 1 + UNIT_TOLERANCE


def is_unit(roots: Roots) -> Bools:
    return is_stable(roots) & (np.abs(roots) > 1 - UNIT_TOLERANCE)


def rule_error(solution: FirstOrder, states: Ints) -> float:
    """Roughly the rounding error of carrying the states forward twice, whatever their units.

    It is that of trace(F²), which is small, but may be a sum of large terms that nearly cancel.
    """
    P = solution.F[np.ix_(states, states)]
    return float(np.finfo(float).eps * np.abs(P * P.T).sum())


def _pencil(A: Floats, B: Floats, C: Floats, states: Ints, forward: Ints) -> tuple[Floats, Floats]:
    """G and E of E w(+1) = G w, where w stacks the lagged states and the forward-looking variables."""
    position = np.full(len(B), -1)
    position[states] = np.arange(len(states))
    static = position < 0
    static[forward] = False
    both = np.flatnonzero(position[forward] >= 0)
    # A variable of both kinds is in w twice: its current value is taken from w(+1), and tied to w's.
    current = B[:, forward]
    current[:, both] = 0
    combine = _eliminating(B[:, static])
    order = len(states) + len(forward)
    G, E = np.zeros((order, order)), np.zeros((order, order))
    G[: len(combine)] = -combine @ np.hstack([C[:, states], current])
    E[: len(combine)] = combine @ np.hstack([B[:, states], A[:, forward]])
    ties = np.arange(len(combine), order)
    G[ties, len(states) + both] = 1
    E[ties, position[forward[both]]] = 1
    return G, E


def _eliminating(columns: Floats) -> Floats:
    """Orthonormal combinations of the equations from which the static variables drop out."""
    basis, triangle = np.linalg.qr(columns, mode="complete")
    if (np.abs(triangle.diagonal()) < _SINGULAR).any():
        raise np.linalg.LinAlgError("the static variables are not determined")
    return basis[:, columns.shape[1] :].T


def _ordered_roots(G: Floats, E: Floats) -> tuple[Roots, Floats]:
    """The pencil's roots, and an orthogonal Z whose first columns span its stable subspace."""
    from scipy.linalg.lapack import dgges, dtgsen

    if not len(G):
        return np.empty(0, complex), G
    S, T, _, real, imaginary, beta, left, Z, _, failed = dgges(lambda *_: 0, G, E)
    alpha = real + 1j * imaginary
    if failed or (np.maximum(np.abs(alpha), np.abs(beta)) < _SINGULAR).any():
        raise np.linalg.LinAlgError("the equations are not independent")
    roots = np.full(len(G), np.inf, dtype=complex)
    np.divide(alpha, beta, out=roots, where=np.abs(beta) > _ROUNDING * np.abs(alpha))
    ordered = dtgsen(is_stable(roots), S, T, left, Z, ijob=0, lwork=4 * len(G) + 16, liwork=1)
    if ordered[-1]:
        raise np.linalg.LinAlgError("the stable and unstable roots cannot be separated")
    return roots, ordered[6]


def _verdict(roots: Roots, states: int) -> Status:
    stable = int(is_stable(roots).sum())
    if stable != states:
        return Status.INDETERMINATE if stable > states else Status.NO_STABLE_SOLUTION
    return Status.UNIT_ROOT if is_unit(roots).any() else Status.OK


def _forward_rule(Z: Floats, states: int) -> Floats:
    """The forward-looking variables as a function of the lagged states, on the stable subspace."""
    top, bottom = Z[:states, :states], Z[states:, :states]
    if states and np.linalg.svd(top, compute_uv=False)[-1] < _SINGULAR:
        raise np.linalg.LinAlgError("the stable subspace does not span the states")
    rule = np.linalg.solve(top.T, bottom.T).T
    return np.where(np.abs(rule) < _ROUNDING, 0.0, rule)


def _polished(X: Floats, A: Floats, B: Floats, C: Floats, states: Ints, forward: Ints) -> Floats:
    """Newton steps until the forward rule X, taken as the forecast, gives itself back entry by entry.

    QZ is accurate only beside the largest entries. A negligible coefficient can distort the scaling,
    so that an entry that matters is among the smallest.
    """
    right = -np.hstack([C[:, states], A[:, forward]])

    def implied(X: Floats) -> list[Floats]:
        M = B.copy()
        M[:, states] += A[:, forward] @ X
        return np.hsplit(_solve(M, right), [len(states)])

    def gap(X: Floats, F: Floats) -> float:
        return float(np.abs(F[forward] - X).max(initial=0) / np.abs(X).max(initial=1))

    F, G = implied(X)
    for _ in range(_NEWTON_STEPS):
        if (np.abs(F[forward] - X) <= _AGREED * np.abs(X)).all():
            break
        # In an ill-conditioned model the gap is rounding error, which a step only magnifies.
        with np.errstate(all="ignore"):
            step = _discounted_sum(G[forward], F[forward] - X, F[states])
        if not np.abs(step).max() <= np.abs(X).max(initial=1):
            break
        trial = implied(X + step)[0][forward]
        trial_F, trial_G = implied(trial)
        if gap(trial, trial_F) > max(gap(X, F), _ROUNDING):
            break
        X, F, G = trial, trial_F, trial_G
    if gap(X, F) > _ACCEPTED:
        raise np.linalg.LinAlgError("the rule does not solve the equations")
    return X


def _discounted_sum(G: Floats, X: Floats, P: Floats) -> Floats:
    """Σ Gᵏ X Pᵏ by doubling, whose products are as accurate in one set of units as in another."""
    for _ in range(_DOUBLINGS):
        term = G @ X @ P
        X, G, P = X + term, G @ G, P @ P
        if (np.abs(term) <= _ROUNDING * np.abs(X)).all():
            break
    return X


def _solve(M: Floats, right: Floats) -> Floats:
    """M⁻¹ right, with exact zeros for rounding error: a variable that never moves has no variance."""
    inverse = np.linalg.inv(M)
    rule = inverse @ right
    # Refinement keeps the small entries of a column accurate beside its large ones.
    for _ in range(2):
        rule += inverse @ (right - M @ rule)
    if not np.isfinite(rule).all():
        raise np.linalg.LinAlgError("the impact matrix is singular")
    return np.where(np.abs(rule) < _ROUNDING * (np.abs(inverse) @ (np.abs(M) @ np.abs(rule))), 0.0, rule)
