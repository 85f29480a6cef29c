"""What agents' beliefs make the economy do, and the forecast rule that would then be right.

Beliefs are φ = [a, b], with Ê_t z_{t+j} = a + b h^{j−1} s_t. They give z_t = F + G s_t. Both φ and [F, G]
are kept as vectors, column after column. The coefficients that agents learn are then always the first
ones: inflation's intercept, the three intercepts, or all.
"""

from dataclasses import dataclass

import numpy as np

from data_pipeline.arrays import Floats
from estimation.learning.economy import Economy
from estimation.learning.long_horizon import by_pq, discounted_sum


@dataclass(frozen=True)
class Feedback:
    """vec [F, G] = offset + weights vec φ, around the rational solution z_t = g s_t. Let c = 3(1 + n)."""

    economy: Economy
    g: Floats  # [B,3,n]
    h: Floats  # [B,n,n]
    offset: Floats  # [B,c]
    weights: Floats  # [B,c,c]

    def rational_beliefs(self) -> Floats:
        """a = 0 and b = g h: b maps today's state to tomorrow's outcomes."""
        return _slopes_only(self.g @ self.h)

    def actual(self, beliefs: Floats) -> Floats:
        """vec [F, G], for beliefs[...,B,c]."""
        return self.offset + (self.weights @ beliefs[..., None])[..., 0]

    def t_map(self, beliefs: Floats) -> Floats:
        """T(φ), the forecast rule that is correct if agents hold beliefs[...,B,c]."""
        columns = self.actual(beliefs).reshape(*beliefs.shape[:-1], 1 + self.h.shape[1], 3)
        # Tomorrow's lagged rate is today's actual rate, whatever h says.
        through_rate = columns[..., 2:] * columns[..., 4:, :].sum(axis=-2, keepdims=True)
        return np.reshape(self.economy.decay()[:, :, None] * columns + through_rate, beliefs.shape)


def feedback_of(economy: Economy, g: Floats, rule_known: bool) -> Feedback:
    """Put the forecasts that beliefs imply into the law of motion of `long_horizon`, given g[B,3,n].

    Summed with a discount d, they are a / (1 − d) + b (I − d h)^−1 s. The law is linear in those sums, so it
    is linear in φ, and vec(A b J) = (J' ⊗ A) vec b gives the weights (Preston 2005).
    """
    h = economy.transition(g[:, 2])
    law = by_pq(economy, h, rule_known)
    next_inflation = law.A_e * np.eye(3)[0]
    batch, size = len(h), 3 * (1 + h.shape[1])
    weights = _kron(np.broadcast_to(np.eye(size // 3), (batch, size // 3, size // 3)), next_inflation)
    for A, discount in (law.A_a, economy.alpha * economy.beta), (law.A_b, economy.beta):
        weights[:, :3, :3] += A / (1 - discount[:, None, None])
        weights[:, 3:, 3:] += _kron(discounted_sum(discount, h).mT, A)
    return Feedback(economy, g, h, _slopes_only(law.A_s), weights)


def state_variance(feedback: Feedback) -> Floats:
    """Σ_s[B,n,n] under rational expectations, from Σ_s = h Σ_s h' + Var ε."""
    batch, size, _ = feedback.h.shape
    innovations = np.zeros((batch, size, size))
    innovations[:, range(3), range(3)] = feedback.economy.shock_std**2
    lyapunov = np.eye(size**2) - _kron(feedback.h, feedback.h)
    variance: Floats = np.asarray(np.linalg.solve(lyapunov, innovations.reshape(batch, size**2, 1)))
    return variance.reshape(batch, size, size)


def _slopes_only(slopes: Floats) -> Floats:
    """vec [0, slopes]."""
    batch, _, size = slopes.shape
    return np.concatenate([np.zeros((batch, 3)), slopes.mT.reshape(batch, 3 * size)], axis=1)


def _kron(left: Floats, right: Floats) -> Floats:
    """The Kronecker product of each pair of square matrices in two batches."""
    size = left.shape[1] * right.shape[1]
    return np.reshape(left[:, :, None, :, None] * right[:, None, :, None, :], (len(left), size, size))
