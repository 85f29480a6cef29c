"""The second moments of all the variables of one solved model, and the part of each shock in them."""

from dataclasses import dataclass

import numpy as np

from data_pipeline.arrays import Bools, Floats
from data_pipeline.moments.filters import Filter
from data_pipeline.moments.statistics import Covariance
from estimation.moments.lag_weights import infinite_sample_weights
from estimation.solver.dynamics import Dynamics
from estimation.solver.stationary import stationary_part


@dataclass(frozen=True)
class Variances:
    """`covariance` [x, x]; each variable's `autocovariances` [x, lags], from lag 1; and its variance
    `by_shock` [x, shocks]. All are NaN for a variable that is not `stationary`, and where they overflow."""

    covariance: Floats
    autocovariances: Floats
    by_shock: Floats
    stationary: Bools


@np.errstate(over="ignore", invalid="ignore")
def variances(dynamics: Dynamics, filter: Filter, lags: int, unit_roots: bool) -> Variances:
    """Population moments after an infinite-sample filter.

    With V = T V T' + R R', Γ(0) = P V P' + Z Z' and Γ(j) = P T^(j−1) N, where N = T V P' + R Z'.
    A filter whose squared gain has Fourier coefficients w turns Γ(k) into Σ_j w(k − j) Γ(j).
    """
    P, Z = dynamics.P, dynamics.Z
    T, R = P[dynamics.states], Z[dynamics.states]
    stationary = np.ones(len(P), dtype=bool)
    if unit_roots:
        T, R, P, stationary = stationary_part(T, R, P)
    w = np.pad(infinite_sample_weights([Covariance("x", "x", 0)], {"x": filter})[0, :, 0], (0, lags))
    ahead = _weighted_powers(T, P, w, lags)
    powers = _repeated_squares(T)
    V, by_shock = np.zeros_like(T), np.empty_like(Z)
    for e, (r, z) in enumerate(zip(R.T, Z.T, strict=True)):
        own = _lyapunov(powers, np.outer(r, r))
        by_shock[:, e] = ((w[0] * P + ahead[0] @ T) @ own * P).sum(axis=1) + (w[0] * z + ahead[0] @ r) * z
        V += own
    gamma, N = P @ V @ P.T + Z @ Z.T, T @ V @ P.T + R @ Z.T
    cross = ahead[0] @ N
    covariance = w[0] * gamma + (cross + cross.T) / 2
    autocovariances = np.outer(gamma.diagonal(), w[1 : lags + 1]) + (ahead[1:] * N.T).sum(axis=2).T
    for moments in (covariance, covariance.T, autocovariances, by_shock):
        moments[~stationary] = moments[np.isinf(moments)] = np.nan
    return Variances(covariance, autocovariances, np.maximum(by_shock, 0), stationary)


def _weighted_powers(T: Floats, P: Floats, w: Floats, lags: int) -> Floats:
    """Σ over j ≥ 1 of (w(j − k) + w(j + k)) P T^(j−1), for k = 0, ..., lags."""
    padded, k = np.concatenate([w, np.zeros(lags)]), np.arange(lags + 1)
    sums, power = np.zeros((lags + 1, *T.shape)), np.eye(len(T))
    for j in range(1, len(w)):
        sums += (padded[np.abs(j - k)] + padded[j + k])[:, None, None] * power
        power = power @ T
    return P @ sums


def _repeated_squares(T: Floats) -> list[Floats]:
    """T, T², T⁴, ... until nothing is left, whatever the units of the states."""
    powers = [T]
    while np.abs(powers[-1]).max(initial=0) > 1e-60 and len(powers) < 40:
        powers.append(powers[-1] @ powers[-1])
    return powers[:-1]


def _lyapunov(powers: list[Floats], V: Floats) -> Floats:
    """Σ T^j V T'^j. Each step doubles the number of terms."""
    for power in powers:
        V = V + power @ V @ power.T
    return V
