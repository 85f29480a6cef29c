"""The second moments of all the variables of one solved model, and the part of each shock in them."""

from dataclasses import dataclass

import numpy as np

from data_pipeline.arrays import Bools, Floats
from data_pipeline.moments.filters import Filter
from data_pipeline.moments.statistics import Covariance
from estimation.moments.lag_weights import infinite_sample_weights
from estimation.solver.dynamics import Dynamics
from estimation.solver.stationary import split
from estimation.status import SINGLE_ROOT, STATIONARY


@dataclass(frozen=True)
class Variances:
    """`covariance` [x, x]; each variable's `autocovariances` [x, lags], from lag 1; and its variance
    `by_shock` [x, shocks]. `stationary` is true of a variable that has no unit root before the filter.

    All are NaN for a variable whose unit root the filter does not remove, and where they overflow.
    """

    covariance: Floats
    autocovariances: Floats
    by_shock: Floats
    stationary: Bools


@np.errstate(over="ignore", invalid="ignore")
def variances(dynamics: Dynamics, filter: Filter, lags: int, unit_roots: bool) -> Variances:
    """Population moments after an infinite-sample filter.

    With V = T V T' + R R', Γ(0) = P V P' + Z Z' and Γ(j) = P T^(j−1) N, where N = T V P' + R Z'.
    A filter whose squared gain has Fourier coefficients w turns Γ(k) into Σ_j w(k − j) Γ(j).
    A random walk adds the terms that `LinearProcess.autocovariances` states.
    """
    P, Z = dynamics.P, dynamics.Z
    T, R = P[dynamics.states], Z[dynamics.states]
    L, D, roots = np.zeros_like(Z), np.zeros_like(R), np.full(len(P), STATIONARY)
    if unit_roots:
        ns, system = len(T), np.block([[T, R], [P, Z]])
        cycles, walks, roots = (part[0] for part in split(system[None], ns, np.arange(1)))
        T, R, P, D, L = cycles[:ns, :ns], cycles[:ns, ns:], cycles[ns:, :ns], walks[:ns], walks[ns:]
    w = np.pad(infinite_sample_weights([Covariance("x", "x", 0)], {"x": filter})[0, :, 0], (0, lags))
    around = _around(w, lags)
    ahead, total, moment = _weighted_powers(T, P, around), around.sum(axis=0), np.arange(1, len(w)) @ around
    powers = _repeated_squares(T)

    V, by_shock = np.zeros_like(T), np.empty_like(Z)
    for e, (r, z, walk, past) in enumerate(zip(R.T, Z.T, L.T, D.T, strict=True)):
        own = _lyapunov(powers, np.outer(r, r))
        by_shock[:, e] = ((w[0] * P + ahead[0] @ T) @ own * P).sum(axis=1) + (w[0] * z + ahead[0] @ r) * z
        with_cycle = (2 * w[0] + total[0]) * P @ past + total[0] * z + ahead[0] @ T @ past
        by_shock[:, e] += walk * (with_cycle - moment[0] * walk / 2)
        V += own
    at_once, walks = P @ D @ L.T, L @ L.T
    later = at_once + Z @ L.T
    gamma, N = P @ V @ P.T + Z @ Z.T + at_once + at_once.T, T @ (V @ P.T + D @ L.T) + R @ Z.T
    cross = ahead[0] @ N + total[0] * later - moment[0] * walks / 2
    covariance = w[0] * gamma + (cross + cross.T) / 2
    autocovariances = np.outer(gamma.diagonal(), w[1 : lags + 1]) + (ahead[1:] * N.T).sum(axis=2).T
    autocovariances += np.outer(later.diagonal(), total[1:]) - np.outer(walks.diagonal(), moment[1:]) / 2
    missing = roots > (SINGLE_ROOT if filter.removes_trends else STATIONARY)
    for moments in (covariance, covariance.T, autocovariances, by_shock):
        moments[missing] = moments[np.isinf(moments)] = np.nan
    return Variances(covariance, autocovariances, np.maximum(by_shock, 0), roots == STATIONARY)


def _around(w: Floats, lags: int) -> Floats:
    """[j, k]: w(j − k) + w(j + k), the weight of Γ(j) in the filtered Γ(k), for j ≥ 1 and k ≤ lags."""
    padded, j, k = np.pad(w, (0, lags)), np.arange(1, len(w))[:, None], np.arange(lags + 1)
    return np.asarray(padded[np.abs(j - k)] + padded[j + k])


def _weighted_powers(T: Floats, P: Floats, around: Floats) -> Floats:
    """[k, x, states]: Σ_j around[j, k] P T^(j−1)."""
    sums, power = np.zeros((around.shape[1], *T.shape)), np.eye(len(T))
    for weights in around:
        sums += weights[:, None, None] * power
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
