import numpy as np
import pytest
from scipy.optimize import LinearConstraint, lsq_linear, minimize

from estimation.kernels.curvature import update_quadratics
from estimation.search.steps import Walls, bounded_step


@pytest.mark.parametrize("p", [1, 3, 8])
def test_steps_within_bounds_agree_with_scipy(p):
    rng = np.random.default_rng(p)
    J, r = rng.normal(size=(40, p + 2, p)), rng.normal(size=(40, p + 2))
    below, above = -rng.uniform(size=(40, p)) * rng.integers(2, size=(40, p)), rng.uniform(size=(40, p))
    steps = bounded_step(np.swapaxes(J, 1, 2) @ J, np.einsum("bkp,bk->bp", J, r), below, above)
    for row, step in enumerate(steps):
        best = lsq_linear(J[row], r[row], (below[row], above[row]), method="bvls", tol=1e-14).x
        assert step == pytest.approx(best, abs=1e-9)


def test_an_indefinite_row_fails_alone():
    H, ones = np.array([[[1.0, 2], [2, 1]], [[2, 0], [0, 4]]]), np.ones((2, 2))
    steps = bounded_step(H, ones, -ones, ones)
    assert np.isnan(steps[0]).all() and steps[1] == pytest.approx([0.5, 0.25])


@pytest.mark.parametrize("seed", range(5))
def test_a_damped_step_behind_walls_agrees_with_scipy(seed):
    rng = np.random.default_rng(seed)
    J, g, normals, room = rng.normal(size=(5, 4)), 4 * rng.normal(size=4), rng.normal(size=(3, 4)), [0.05] * 3
    H, ones = J.T @ J, np.ones((1, 4))
    step = bounded_step(
        H[None], g[None], -ones, ones, np.array([0.3]), Walls(normals[None], np.array([room]))
    )
    best = minimize(
        lambda d: d @ H @ d + 0.3 * d @ d - 2 * g @ d, np.zeros(4), method="SLSQP", tol=1e-13,
        bounds=[(-1, 1)] * 4, constraints=LinearConstraint(normals, ub=room),
    )  # fmt: skip
    assert step[0] == pytest.approx(best.x, abs=1e-5)


def test_the_updated_curvature_meets_the_secant_condition():
    rng = np.random.default_rng(0)
    old, new, r = rng.normal(size=(3, 6, 4)), rng.normal(size=(2, 6, 4)), rng.normal(size=(2, 6))
    J, g, H, S = old.copy(), rng.normal(size=(3, 4)), np.zeros((3, 4, 4)), np.tile(np.eye(4), (3, 1, 1))
    steps = np.zeros((3, 4))
    steps[2] = g[2] - r[0] @ new[0] + 0.1  # along the fall of the slope, as a search's step is
    update_quadratics(np.array([2, 0]), new, r, steps, J, g, H, S, np.empty((3, 4)))

    assert np.array_equal(J, [new[1], old[1], new[0]])
    assert g[2] == pytest.approx(r[0] @ new[0]) and H[2] == pytest.approx(new[0].T @ new[0])
    assert S[2] @ steps[2] == pytest.approx(r[0] @ (old[2] - new[0])) and S[2] == pytest.approx(S[2].T)
    assert np.array_equal(S[0], np.eye(4))  # no step, so nothing was learnt
