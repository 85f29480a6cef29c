"""Whether learning settles down: E-stability for small gains, and the largest stable constant gain."""

import numpy as np

from data_pipeline.arrays import Bools, Floats
from estimation.learning.beliefs import Feedback

# A zero gain leaves a root of exactly one, which nothing excites.
_STABLE_ROOT = 1 + 1e-12


def t_jacobian(feedback: Feedback) -> Floats:
    """∂T/∂φ [B,c,c] at rational beliefs. T is quadratic at most, so a central difference is exact."""
    rational = feedback.rational_beliefs()
    steps = np.eye(rational.shape[1])[:, None, :]
    return ((feedback.t_map(rational + steps) - feedback.t_map(rational - steps)) / 2).transpose(1, 2, 0)


def largest_real_part(jacobian: Floats) -> Floats:
    """jacobian[B,c,c] -> [B]. The rational solution is E-stable where this is below one.

    Learning with a small gain follows dφ/dτ = T(φ) − φ, which then returns to it (Evans and Honkapohja 2001).
    """
    return np.asarray(np.linalg.eigvals(jacobian).real.max(axis=-1))


def gain_is_stable(feedback: Feedback, intercepts: int, gain: Floats) -> Bools:
    """Whether learning the first `intercepts` intercepts with a constant gain[...,B] is stable.

    The economy is then linear in (a_{t−1}, i_{t−1}, i_{t−2}), so its largest root settles the matter.
    """
    batch, size = len(feedback.h), intercepts + 2
    outcomes, forecasts = np.zeros((batch, 3, size)), np.zeros((batch, 3, size))
    outcomes[:, :, :intercepts] = feedback.weights[:, :3, :intercepts]
    outcomes[:, :, -2] = feedback.g[:, :, 3:].sum(axis=2)
    forecasts[:, :, :intercepts] = np.eye(3, intercepts)
    forecasts[:, :, -1] = (feedback.g @ feedback.h)[:, :, 3:].sum(axis=2)

    motion = np.zeros((*gain.shape, size, size))
    errors = (outcomes - forecasts)[:, :intercepts]
    motion[..., :intercepts, :] = np.eye(intercepts, size) + gain[..., None, None] * errors
    motion[..., -2, :] = outcomes[:, 2]
    motion[..., -1, -2] = 1
    return np.asarray(np.abs(np.linalg.eigvals(motion)).max(axis=-1) < _STABLE_ROOT)


def gain_bound(feedback: Feedback, intercepts: int) -> Floats:
    """The constant gain[B] below which all are stable: zero if none is, and one at most.

    The first unstable gain is found on a grid, and the bound just below it by bisection.
    """
    grid = np.concatenate([[0], np.geomspace(1e-6, 1, 200)])
    stable = gain_is_stable(feedback, intercepts, np.outer(grid[1:], np.ones(len(feedback.h))))
    last = np.cumprod(stable, axis=0).sum(axis=0)
    low, high = grid[last], grid[np.minimum(last + 1, len(grid) - 1)]
    for _ in range(40):
        middle = (low + high) / 2
        below = gain_is_stable(feedback, intercepts, middle)
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return np.where(last == 0, 0.0, low)
