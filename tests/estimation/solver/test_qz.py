import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import solve_discrete_lyapunov

from estimation.solver.qz import solve_qz
from estimation.solver.stationary import stationary_part
from estimation.status import Status


def solve(A, B, C, D):
    A, B, C, D = (np.array(M, dtype=float, ndmin=2) for M in (A, B, C, D))
    return solve_qz(A, B, C, D, np.flatnonzero(C.any(axis=0)), np.flatnonzero(A.any(axis=0)))


def planted(rng):
    """A sparse system built as M (S z − I)(z − F), whose roots are those of F and of S⁻¹."""
    n = rng.integers(1, 9)

    def contraction():
        M = rng.normal(size=(n, n)) * (rng.random(n) < 0.6) * (rng.random((n, n)) < 0.6)
        return M * rng.uniform(0.1, 0.95) / max(np.abs(np.linalg.eigvals(M)).max(), 1)

    F, S, Q = contraction(), contraction(), rng.normal(size=(n, 2))
    M = np.eye(n) + contraction()
    return (M @ S, -M @ (S @ F + np.eye(n)), M @ F, M @ Q), F, Q


@given(st.integers(0, 2**32), st.sampled_from([0, 14]), st.sampled_from([0, 1e-17]))
def test_a_planted_solution_is_recovered_in_any_units(seed, decades, noise):
    rng = np.random.default_rng(seed)
    (A, B, C, D), F, Q = planted(rng)
    B = B + noise * (rng.random(B.shape) < 0.2)
    rows, units = 10 ** rng.uniform(-decades, decades, (2, len(F)))
    found = solve(*(rows[:, None] * M / units for M in (A, B, C)), rows[:, None] * D)
    assert found.status == Status.OK
    np.testing.assert_allclose(found.F * units / units[:, None], F, atol=1e-9)
    np.testing.assert_allclose(found.Q / units[:, None], Q, atol=1e-9)


@pytest.mark.parametrize(
    ("roots", "status"),
    [
        ((0.5, 2), Status.OK),
        ((0.5, 0.9), Status.INDETERMINATE),
        ((1.1, 2), Status.NO_STABLE_SOLUTION),
        ((-1, 2), Status.UNIT_ROOT),
        ((1 + 5e-7, 2), Status.UNIT_ROOT),
        ((1 - 2e-6, 2), Status.OK),
        ((1 + 2e-6, 2), Status.NO_STABLE_SOLUTION),
    ],
)
def test_the_verdict_follows_the_roots_of_a_scalar_equation(roots, status):
    found = solve(1, -sum(roots), np.prod(roots), 1)
    assert found.status == status
    np.testing.assert_allclose(found.roots, roots)
    np.testing.assert_allclose(found.F, roots[0] if status in (Status.OK, Status.UNIT_ROOT) else np.nan)


def test_the_right_count_of_roots_on_the_wrong_variables_is_a_rank_failure():
    found = solve(np.diag([0, 1]), np.diag([1, -0.5]), np.diag([-2, 0]), np.eye(2))
    assert found.status == Status.RANK_FAILURE


@pytest.mark.parametrize("lag", [0, 0.5])
def test_a_repeated_equation_is_a_rank_failure(lag):
    twice = np.array([[1, 2], [3, 6]])
    assert solve(0 * twice, twice, lag * twice, [[1], [3]]).status == Status.RANK_FAILURE


def test_static_and_shockless_models_solve():
    assert solve(0, 2, 0, -1).Q == 0.5
    assert solve(0, 1, -0.5, np.empty((1, 0))).F == 0.5


@pytest.mark.parametrize("units", [(1, 1), (1e12, 1), (1, 1e-12)])
def test_a_cointegrating_combination_keeps_its_variance(units):
    # The first state is a random walk, and the second is the first plus an AR(1).
    units = np.array(units)
    T, R = np.array([[1, 0], [0.4, 0.6]]), np.array([[1.0, 0], [1, 1]])
    P = np.array([[1, 0], [0, 1], [-1, 1], [0, 0], [-1, 1.001]])
    T, R, P, stationary = stationary_part(units[:, None] * T / units, units[:, None] * R, P / units)
    assert list(stationary) == [False, False, True, True, False]
    T, R, P = T * units / units[:, None], R / units[:, None], P * units
    assert P[2] @ solve_discrete_lyapunov(T, R @ R.T) @ P[2] == pytest.approx(1 / (1 - 0.36))
