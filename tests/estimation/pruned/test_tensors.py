"""Recorded programs against NumPy."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from estimation.pruned.tensors.kronecker import geometric_sum
from estimation.pruned.tensors.program import finish
from estimation.pruned.tensors.recording import Recorder, einsum, solve


def run(function, *arrays):
    """`function` of each row of the arrays."""
    recorder = Recorder()
    result = function(*(recorder.input(*array.shape[1:]) for array in arrays))
    recorder.emit(result)
    rows = len(arrays[0])
    inputs = np.hstack([array.reshape(rows, array[0].size) for array in arrays])
    return finish(recorder).run(inputs).reshape(rows, *result.shape)


@settings(max_examples=25)
@given(st.tuples(*[st.integers(0, 6)] * 4), st.integers(1, 19))
def test_products_of_any_shape(sizes, rows):
    i, j, k, n = sizes
    rng = np.random.default_rng(0)
    A, B = rng.standard_normal((rows, i, k, j)), rng.standard_normal((rows, n, k))
    found = run(lambda a, b: (2 * einsum("ikj,nk->jni", a, b.padded(n + 1, k)))[:, 1:, ::2], A, B)
    expected = 2 * np.einsum("rikj,rnk->rjni", A, np.pad(B, ((0, 0), (0, 1), (0, 0))))[:, :, 1:, ::2]
    np.testing.assert_allclose(found, expected, atol=1e-13)


def test_a_linear_system_in_very_different_units():
    rng = np.random.default_rng(1)
    A, X = rng.standard_normal((11, 5, 5)), rng.standard_normal((11, 5, 2))
    A[:, 0, 0] = 1e-14
    A[:, 0] *= 1e20
    np.testing.assert_allclose(run(solve, A, A @ X), X, atol=1e-11)


@pytest.mark.parametrize("radius", [0.0, 0.5, 0.99999])
def test_a_sylvester_equation_against_its_dense_form(radius):
    rng = np.random.default_rng(2)
    L, C = rng.uniform(-0.3, 0.3, (9, 2, 2)) + 0.3 * np.eye(2), rng.standard_normal((9, 2, 3, 3))
    C += np.swapaxes(C, 2, 3)
    T = np.tile(np.array([[radius, 1, 0], [0, 0, 1], [0, 0, 0]]), (9, 1, 1))  # it has no eigenbasis
    found = run(lambda c, left, t: geometric_sum(c, [(left, 1), (t, 2)]), C, L, T)
    for row in range(9):
        expected = np.linalg.solve(np.eye(18) - np.kron(L[row], np.kron(T[row], T[row])), C[row].ravel())
        np.testing.assert_allclose(found[row].ravel(), expected, atol=1e-12)
