"""Random systems with random walks, in random coordinates and units."""

import numpy as np
import pytest

from data_pipeline.moments.filters import Filter
from data_pipeline.moments.primitives import Covariance
from estimation.moments.lag_weights import infinite_sample_weights
from estimation.solver import stationary
from estimation.solver.batch import StateSpace
from estimation.solver.process import LinearProcess
from estimation.status import Status

WANTED = [Covariance("x", "x", lag) for lag in (0, 0, 2, 1)]
PAIRS = np.array([[0, 0], [0, 1], [1, 0], [2, 0]])


def random_system(rng, states, walks):
    """Two outputs load on the walks, and the third does not."""
    cycle = rng.standard_normal((states - walks, states - walks))
    T = np.eye(states)
    T[walks:, walks:] = cycle * 0.9 / np.abs(np.linalg.eigvals(cycle)).max()
    T[:walks, walks:] = rng.standard_normal((walks, states - walks))
    R, P, Z = rng.standard_normal((states, 2)), rng.standard_normal((3, states)), rng.standard_normal((3, 2))
    P[2, :walks] = 0
    change = 10 ** rng.uniform(-3, 3, (states, 1)) * np.linalg.qr(rng.standard_normal((states, states)))[0]
    back = np.linalg.inv(change)
    return np.block([[change @ T @ back, change @ R], [P @ back, Z]])


@pytest.mark.parametrize("most_for_powers", [100, 0], ids=["powers", "schur"])
@pytest.mark.parametrize(("states", "walks"), [(2, 1), (5, 1), (9, 3)])
def test_covariances_of_differences_are_sums_over_differenced_responses(
    monkeypatch, most_for_powers, states, walks
):
    monkeypatch.setattr(stationary, "_MOST_FOR_POWERS", most_for_powers)
    rng = np.random.default_rng(states)
    matrix = np.array([random_system(rng, states, walks) for _ in range(20)])
    space = StateSpace(matrix, states, np.zeros((20, 3)), np.full(20, Status.UNIT_ROOT))
    process = LinearProcess(space, None)
    assert (process.unit_roots == [1, 1, 0]).all()
    changes = np.diff(space.responses(400), axis=1, prepend=0)
    expected = [
        (changes[:, item.lag :, x] * changes[:, : 400 - item.lag, y]).sum(axis=(1, 2))
        for item, (x, y) in zip(WANTED, PAIRS, strict=True)
    ]
    ours = process.autocovariances(PAIRS, infinite_sample_weights(WANTED, {"x": Filter("difference")}))
    assert ours == pytest.approx(np.transpose(expected), rel=1e-6)
