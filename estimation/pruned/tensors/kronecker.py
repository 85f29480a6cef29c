"""Kronecker products applied one axis at a time, and the linear equations that are made of them.

A list of factors [(A, 1), (T, 2)] stands for A ⊗ T ⊗ T. It acts on a tensor's last axes, and the
tensor must be symmetric in the axes that share a factor.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from data_pipeline.arrays import Ints
from estimation.pruned.tensors.recording import Tensor, contract, matters

Factors = Sequence[tuple[Tensor, int]]

# 2^40 terms are ample for a root as near to one as `status.UNIT_TOLERANCE`.
_DOUBLINGS = 40


@lru_cache(maxsize=64)
def sorted_indices(size: int, axes: int) -> Ints:
    """[axes, size, ..., size]: each entry's indices, in rising order."""
    return np.sort(np.indices((size,) * axes), axis=0)


def symmetric(X: Tensor, first: int, axes: int) -> Tensor:
    """X, which is known to be symmetric in `axes` axes from `first` on. Equal entries are computed once."""
    if axes < 2:
        return X
    return X[(slice(None),) * first + tuple(sorted_indices(X.shape[first], axes))]


def distinct(X: Tensor, first: int, times_repeats: bool = False) -> Tensor:
    """X, which is symmetric in all axes from `first` on, with those as one axis of its distinct entries.

    A sum of products over the whole of two such tensors is one over these, if one has `times_repeats`.
    """
    axes = len(X.shape) - first
    every = sorted_indices(X.shape[first], axes).reshape(axes, -1)
    indices, repeats = np.unique(every, axis=1, return_counts=True)
    entries = X[(slice(None),) * first + tuple(indices)]
    return entries * X.recorder.constant(repeats) if times_repeats else entries


def rotations(X: Tensor) -> Tensor:
    """X[r,a,b,c] + X[r,b,c,a] + X[r,c,a,b], which is symmetric if X is so in b and c."""
    return symmetric(X + X.transpose(0, 2, 3, 1) + X.transpose(0, 3, 1, 2), 1, 3)


def transform(X: Tensor, factors: Factors) -> Tensor:
    """Y[..., i, j] = Σ A[i, a] B[j, b] X[..., a, b], and likewise for more factors."""
    end = len(X.shape)
    for matrix, axes in reversed(factors):
        first = end - axes
        for axis in reversed(range(first, end)):
            product = contract(X, matrix, [axis], [1])
            X = product.view(np.moveaxis(product.addresses, -1, axis))
            X = symmetric(symmetric(X, first, axis - first), axis, end - axis)
        end = first
    return _symmetric_in(X, factors)


def _symmetric_in(X: Tensor, factors: Factors) -> Tensor:
    first = len(X.shape)
    for _, axes in reversed(factors):
        first -= axes
        X = symmetric(X, first, axes)
    return X


def geometric_sum(C: Tensor, factors: Factors) -> Tensor:
    """The X that solves X = C + transform(X, factors): a Lyapunov or Sylvester equation.

    X = Σ K^j C for the Kronecker product K, whose spectral radius must be below one. Each pass doubles
    the number of terms and squares the factors (Smith 1968), so K itself is never formed.
    """
    if not C.addresses.any():
        return C
    recorder = C.recorder
    X = _symmetric_in(recorder.variable(C), factors)
    powers = {matrix: recorder.variable(matrix) for matrix, axes in factors if axes}
    loop = recorder.mark()
    recorder.increase(X, transform(X, [(powers[matrix], axes) for matrix, axes in factors if axes]))
    squares = {matrix: power @ power for matrix, power in powers.items()}
    running = matters([squares[matrix] for matrix, axes in factors for _ in range(axes)])
    for matrix, power in powers.items():
        recorder.assign(power, squares[matrix] * running)  # a θ that has finished adds only zeros
    recorder.repeat(loop, _DOUBLINGS, running)
    return X
