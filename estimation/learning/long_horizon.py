"""The law of motion under any expectations, by two methods that check each other.

    z_t = A_a f_a + A_b f_b + A_s s_t + A_e Ê_t π_{t+1}

Here z = (π, x, i), and f_a and f_b are the sums of forecasts of z from t+1 on, discounted by αβ and β.
Both methods write each equation as a row over the inputs (f_a, f_b, s, Ê π), and solve for all at once.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from data_pipeline.arrays import Floats
from estimation.learning.economy import Economy


@dataclass(frozen=True)
class LawOfMotion:
    A_a: Floats  # [B,3,3]
    A_b: Floats  # [B,3,3]
    A_s: Floats  # [B,3,n]
    A_e: Floats  # [B,3,1]

    def gap(self, other: "LawOfMotion") -> float:
        """The largest absolute difference between any two matching entries."""
        return max(float(np.abs(vars(other)[name] - matrix).max()) for name, matrix in vars(self).items())


def by_mn(economy: Economy, h: Floats) -> LawOfMotion:
    """Substitute the rule at every horizon and solve M (π, x)' = N. Agents must know the rule."""
    beta, sigma, kappa, psi_0, psi_1, psi_x, rho = _coefficients(economy)
    given, delta = _inputs(economy, h), 1 / (1 - rho * beta)
    M = _matrix([[sigma * delta * psi_0, 1 + sigma * delta * psi_x], [1, -kappa]])
    N_1 = (
        sigma * (1 - delta * (beta * psi_0 + psi_1)) * given.f_b[0]
        + (1 - beta - sigma * beta * delta * psi_x) * given.f_b[1]
        + sigma * (given.natural_rates - delta * given.policy_shocks)
        - sigma * delta * rho * given.lagged_rate
    )
    pi, x = np.linalg.solve(M, np.stack([N_1, given.pricing], axis=1)).swapaxes(0, 1)
    i = psi_0 * pi + psi_x * x + given.policy_shock + rho * given.lagged_rate + psi_1 * given.next_inflation
    return _split(np.stack([pi, x, i], axis=1))


def by_pq(economy: Economy, h: Floats, rule_known: bool = True) -> LawOfMotion:
    """Keep the policy rate as an unknown and solve P z = Q."""
    beta, sigma, kappa, psi_0, psi_1, psi_x, rho = _coefficients(economy)
    given = _inputs(economy, h)
    future_rates, rate_today = given.f_b[2], sigma
    if rule_known:
        # The relation (*): the rule summed over future dates. Its term in i_t goes to the left-hand side.
        delta = 1 / (1 - rho * beta)
        future_rates = delta * (
            (psi_0 + psi_1 / beta) * given.f_b[0]
            + psi_x * given.f_b[1]
            + (given.policy_shocks - given.policy_shock - psi_1 * given.next_inflation) / beta
        )
        rate_today = sigma + sigma * beta * delta * rho
    P = _matrix([[0, 1, rate_today], [1, -kappa, 0], [-psi_0, -psi_x, 1]])
    Q_1 = sigma * (given.f_b[0] - beta * future_rates + given.natural_rates) + (1 - beta) * given.f_b[1]
    Q_3 = given.policy_shock + rho * given.lagged_rate + psi_1 * given.next_inflation
    return _split(np.linalg.solve(P, np.stack([Q_1, given.pricing, Q_3], axis=1)))


def discounted_sum(discount: Floats, h: Floats) -> Floats:
    """J = (I − discount h)^−1, so that J s is the discounted sum of today's and all expected states."""
    return np.asarray(np.linalg.inv(np.eye(h.shape[1]) - discount[:, None, None] * h), np.float64)


class _Inputs(NamedTuple):
    """Terms of the equations, each a row of weights on (f_a, f_b, s, Ê π)."""

    f_b: Floats
    next_inflation: Floats
    policy_shock: Floats
    lagged_rate: Floats
    natural_rates: Floats  # e_r J_b s
    policy_shocks: Floats  # e_i J_b s
    pricing: Floats  # π − κ x by the Phillips curve: N_2, which is also Q_2


def _inputs(economy: Economy, h: Floats) -> _Inputs:
    alpha, beta, kappa = economy.alpha[:, None], economy.beta[:, None], economy.kappa[:, None]
    unit = np.eye(7 + h.shape[1])
    f_a, f_b, s, next_inflation = unit[:3], unit[3:6], unit[6:-1], unit[-1]
    sums_a = discounted_sum(economy.alpha * economy.beta, h) @ s
    sums_b = discounted_sum(economy.beta, h) @ s
    return _Inputs(
        f_b=f_b,
        next_inflation=next_inflation,
        policy_shock=s[1],
        lagged_rate=s[3:].sum(axis=0),  # zero where the state has no fourth entry
        natural_rates=sums_b[:, 0],
        policy_shocks=sums_b[:, 1],
        pricing=(1 - alpha) * beta * f_a[0] + kappa * alpha * beta * f_a[1] + sums_a[:, 2],
    )


def _coefficients(economy: Economy) -> list[Floats]:
    """β, σ, κ, ψ0, ψ1, ψx and ρ, as columns."""
    rule = [economy.psi_0, economy.psi_1, economy.psi_x, economy.rho]
    return [value[:, None] for value in (economy.beta, economy.sigma, economy.kappa, *rule)]


def _matrix(rows: list[list[Floats | int]]) -> Floats:
    """A batch of square matrices from entries that are numbers or columns."""
    entries = np.broadcast_arrays(*(entry for row in rows for entry in row))
    return np.concatenate(entries, axis=1, dtype=np.float64).reshape(-1, len(rows), len(rows))


def _split(solution: ArrayLike) -> LawOfMotion:
    weights = np.asarray(solution, np.float64)
    return LawOfMotion(weights[..., :3], weights[..., 3:6], weights[..., 6:-1], weights[..., -1:])
