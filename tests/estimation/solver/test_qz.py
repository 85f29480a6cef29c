import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import solve_discrete_lyapunov

from estimation.solver.load import load
from estimation.solver.qz import rule_error, solve_qz
from estimation.solver.stationary import split
from estimation.status import Status
from tests.estimation.solver.models import rows as parameter_rows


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


@pytest.mark.parametrize("tiny", [1e-16, 1e-30, 1e-60, 1e-300])
def test_a_negligible_coefficient_acts_like_zero(tiny):
    model = load("nk")
    with_zero, found = (
        solve_qz(*model.matrices(values), model.states, model.forward)
        for values in model.linearise(parameter_rows(model, psi_x=[0, tiny])).values
    )
    assert found.status == Status.OK
    np.testing.assert_allclose(found.F, with_zero.F, atol=1e-12)
    np.testing.assert_allclose(found.Q, with_zero.Q, atol=1e-12)


@pytest.mark.parametrize("units", [1, 1e-20, 1e-40])
def test_a_weak_feedback_does_not_hide_a_forecast_in_any_units(units):
    # y = 0.9 y(+1) + units x, and x = 0.5 x(-1) + 1e-40 y / units + e
    found = solve(np.diag([-0.9, 0]), [[1, -units], [-1e-40 / units, 1]], np.diag([0, -0.5]), [[0], [-1]])
    np.testing.assert_allclose(found.Q[:, 0], [units / (1 - 0.9 * 0.5), 1], rtol=1e-12)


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
    system = np.block([[units[:, None] * T / units, units[:, None] * R], [P / units, np.zeros((5, 2))]])
    cycles, _, unit_roots = (part[0] for part in split(system[None], 2, np.arange(1)))
    T, R, P = cycles[:2, :2], cycles[:2, 2:], cycles[2:, :2]
    assert list(unit_roots) == [1, 1, 0, 0, 1]
    T, R, P = T * units / units[:, None], R / units[:, None], P * units
    assert P[2] @ solve_discrete_lyapunov(T, R @ R.T) @ P[2] == pytest.approx(1 / (1 - 0.36))


def leveraged(R):
    """Land, its price and debt, when all the land is collateral. The one persistent root is 1/4."""
    q = R / (R - 1)
    b = q / R
    A = [[0, 0, 0], [0, -b, 0], [0, -b, 0]]
    B = [[q, 0, -b], [-b, 0, b], [-3, q, 0]]
    return solve(A, B, [[-q - 1, 0, q], [0, 0, 0], [0, 0, 0]], [[-1], [0], [0]])


@pytest.mark.parametrize("R", [1.05, 1.01, 1.002, 1.001, 1.0005])
def test_rounding_in_a_rule_whose_terms_cancel_is_foreseen(R):
    found = leveraged(R)
    assert found.status == Status.OK
    error = rule_error(found, np.array([0, 2]))
    second = (found.F @ found.Q)[:, 0]
    assert abs((found.F @ second)[0] / second[0] - 0.25) < 30 * error
    assert (error > 1e-6) == (R < 1.01)
