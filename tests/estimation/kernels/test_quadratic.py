import numpy as np
import pytest
from scipy.optimize import lsq_linear

from estimation.search.steps import bounded_step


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
