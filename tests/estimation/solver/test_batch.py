"""The doubling kernel against QZ, and the Lyapunov kernel against SciPy."""

from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import solve_discrete_lyapunov

from benchmarks.large_models import model_text
from estimation.kernels.lyapunov import covariance_rows
from estimation.solver import batch
from estimation.solver.batch import StateSpace, solve_batch
from estimation.solver.load import load
from estimation.solver.qz import solve_qz
from estimation.status import Status

SOLVED = (Status.OK, Status.UNIT_ROOT)


def random_rows(model, count, **ranges):
    """Uniform draws; a range that starts with "log" is uniform in logarithms."""
    rng, params = np.random.default_rng(1), np.tile(model.defaults, (count, 1))
    for name, (*log, low, high) in ranges.items():
        draws = (
            np.exp(rng.uniform(np.log(low), np.log(high), count)) if log else rng.uniform(low, high, count)
        )
        params[:, model.parameters.index(name)] = draws
    return params


def compare_with_qz(model, params, tolerance=1e-7):
    """Asserts the same verdicts and responses, and counts the verdicts."""
    found, linear = solve_batch(model, params, range(len(model.variables))), model.linearise(params)
    ours = found.responses(12)
    for row in range(len(params)):
        if linear.status[row]:
            assert found.status[row] == linear.status[row]
            continue
        reference = solve_qz(*model.matrices(linear.values[row]), model.states, model.forward)
        assert found.status[row] == reference.status, params[row]
        if reference.status in SOLVED:
            impact = reference.Q @ linear.shock_root[row]
            expected = np.array([np.linalg.matrix_power(reference.F, j) @ impact for j in range(12)])
            peaks = np.abs(expected).max(axis=(0, 2), keepdims=True)
            assert (np.abs(ours[row] - expected) <= tolerance * peaks + 1e-13).all(), params[row]
    return Counter(Status(code) for code in found.status)


@pytest.fixture
def fallbacks(monkeypatch):
    """The rows that went to QZ: agreement with it would prove nothing if all did."""
    rows, by_qz = [], batch._by_qz
    monkeypatch.setattr(batch, "_by_qz", lambda *arguments: rows.append(1) or by_qz(*arguments))
    return rows


def test_small_open_economy_over_its_whole_range(fallbacks):
    model = load("soe", {"MATCH_TRADE_BALANCE": "1"})
    params = random_rows(
        model, 600, omega=("log", 1.2, 20), phi=("log", 1e-9, 10), psi=("log", 1e-11, 1), rho=(0, 1.1),
        alpha=(0.2, 0.6), rstar=(0.005, 0.08), tb_share=(-0.1, 0.5),
    )  # fmt: skip
    verdicts = compare_with_qz(model, params)
    for status in (*SOLVED, Status.NO_STEADY_STATE, Status.NO_STABLE_SOLUTION):
        assert verdicts[status] >= 20, verdicts
    assert len(fallbacks) < 60


def test_a_trade_surplus_as_large_as_luxembourgs_seldom_needs_qz(fallbacks):
    model = load("soe", {"MATCH_TRADE_BALANCE": "1"})
    params = random_rows(
        model, 300, omega=("log", 1.2, 20), phi=("log", 1e-9, 10), psi=("log", 1e-7, 1), rho=(0, 0.99),
        alpha=(0.4, 0.5), rstar=(0.01, 0.02), tb_share=(0.15, 0.3),
    )  # fmt: skip
    assert compare_with_qz(model, params)[Status.OK] > 50
    assert len(fallbacks) < 15


@pytest.mark.parametrize("name", ["nk", "nk-expected-inflation", "nk-smoothing"])
def test_new_keynesian_models_on_both_sides_of_determinacy(name, fallbacks):
    model = load(name)
    params = random_rows(model, 300, psi_pi=(0, 2), psi_x=(0, 1), kappa=("log", 0.01, 3), rho_r=(0, 1.05))
    verdicts = compare_with_qz(model, params)
    assert verdicts[Status.OK] > 100 and verdicts[Status.INDETERMINATE] > 20
    assert len(fallbacks) < 60


def test_forty_variables(tmp_path, fallbacks):
    (tmp_path / "regions.mod").write_text(model_text(40), encoding="utf-8")
    model = load(tmp_path / "regions.mod")
    assert compare_with_qz(model, random_rows(model, 11, rho=(0, 0.85), phi=(0.01, 1))) == {Status.OK: 11}
    assert not fallbacks


@pytest.mark.parametrize(
    "path", sorted((Path(__file__).parents[2] / "models").glob("*.mod")), ids=lambda p: p.stem
)
def test_models_of_every_kind(path):
    model = load(path)
    assert set(compare_with_qz(model, model.defaults[None])) <= set(SOLVED)


@pytest.mark.parametrize(
    ("equations", "expected"),
    [
        ("x = e; y = 2*x;", Status.OK),  # neither states nor leads
        ("x = 0.5*x(-1) + e; y = x - y(-1)/3;", Status.OK),
        ("x = 0.5*x(+1) + e; y = x(+1) + x;", Status.OK),
        ("x(+1) = 0.5*x(-1) + y - x; y(+1) = 0.3*x(-1) + e;", Status.INDETERMINATE),
        ("x = 2*x(-1) + e; y = 2*y(+1);", Status.RANK_FAILURE),  # the count of roots is right
        ("x = -x(-1) + e; y = 0.9*y(+1) + x;", Status.UNIT_ROOT),
    ],
)
def test_small_cases(tmp_path, equations, expected):
    text = f"var x y; varexo e; model(linear); {equations} end; shocks; var e = 1; end;"
    (tmp_path / "small.mod").write_text(text, encoding="utf-8")
    model = load(tmp_path / "small.mod")
    assert compare_with_qz(model, model.defaults[None]) == {expected: 1}


def test_a_row_does_not_depend_on_its_neighbours():
    model = load("soe")
    params = random_rows(model, 40, psi=("log", 1e-9, 1), rho=(0, 1.2), dbar=(0, 12))
    together = solve_batch(model, params, [0, 4])
    solved = np.flatnonzero(together.status == 0)
    assert 5 < len(solved) < 40
    for row in solved:
        assert np.array_equal(solve_batch(model, params[[row]], [0, 4]).matrix[0], together.matrix[row])


@given(st.integers(0, 2**32), st.integers(1, 6), st.integers(1, 3), st.floats(0, 0.9999), st.integers(1, 27))
def test_lyapunov_against_scipy(seed, ns, ne, radius, lag):
    matrix = np.random.default_rng(seed).normal(size=(1, ns + 2, ns + ne))
    space = StateSpace(matrix, ns, np.zeros((1, 2)), np.zeros(1, dtype=np.int64))
    space.T[0] *= radius / np.abs(np.linalg.eigvals(space.T[0])).max()
    T, R, P, Z = space.T[0], space.R[0], space.P[0], space.Z[0]
    weights = np.zeros((2, lag + 1 + seed % 3, 2))
    weights[0, lag, 0] = weights[1, lag, 1] = 1
    variance, sums = np.empty((1, *T.shape)), np.empty((1, 1, 2))
    covariance_rows(
        np.arange(1), space.matrix, np.array([[0, 1]] * 2), weights, np.empty((0, 0, 0)), variance, sums
    )
    V = solve_discrete_lyapunov(T, R @ R.T)
    np.testing.assert_allclose(variance[0], V, atol=1e-9 * V.max())
    expected = P @ np.linalg.matrix_power(T, lag - 1) @ (T @ V @ P.T + R @ Z.T)
    assert sums[0, 0] == pytest.approx([expected[0, 1], expected[1, 0]], abs=1e-8 * V.max())
