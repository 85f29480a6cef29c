"""The parameters of the three New Keynesian models, in the one form that covers them all.

i_t = ψ0 π_t + ψ1 Ê_t π_{t+1} + ψx x_t + ρ i_{t−1} + ī_t
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from data_pipeline.arrays import Bools, Floats
from data_pipeline.errors import SettingsError, suggest

MODELS = ("nk", "nk-expected-inflation", "nk-smoothing")
OUTCOMES = ("pi", "x", "i")
VARIABLES = (*OUTCOMES, "expected_inflation")

NO_LAW_OF_MOTION = (
    "Long-horizon expectations have no law of motion at these values. They need beta above 0; each of beta, "
    "alpha*beta, rho*beta, rho_r, rho_i and rho_u between -1 and 1; and a policy rule that leaves the "
    "output gap determined, as any rule does whose coefficients are not negative."
)


@dataclass(frozen=True)
class Economy:
    """A batch of parameter values. Arrays have shape [B] unless marked."""

    states: tuple[str, ...]
    beta: Floats
    sigma: Floats
    alpha: Floats
    kappa: Floats
    psi_0: Floats
    psi_1: Floats
    psi_x: Floats
    rho: Floats
    persistence: Floats  # [B,3]
    shock_std: Floats  # [B,3]

    def has_law_of_motion(self, rule_known: bool) -> Bools:
        """Whether agents' discounted sums converge, and then determine π, x and i.

        The formulas would give numbers for divergent sums too.
        """
        smoothing = self.rho * self.beta * rule_known
        rates = np.column_stack([self.beta, self.alpha * self.beta, smoothing, self.persistence])
        determinant = 1 - smoothing + self.sigma * (self.psi_x + self.kappa * self.psi_0)
        return np.asarray((self.beta > 0) & (np.abs(rates) < 1).all(axis=1) & (np.abs(determinant) > 1e-12))

    def decay(self) -> Floats:
        """[B,1+n]: the share of each entry of (1, s) that lasts a quarter. The lagged rate is replaced."""
        ones = np.ones((len(self.beta), 1))
        return np.hstack([ones, self.persistence, 0 * ones])[:, : 1 + len(self.states)]

    def transition(self, rate: Floats) -> Floats:
        """h[B,n,n] in s_{t+1} = h s_t + ε_{t+1}, if the policy rate is i_t = rate[B,n] s_t."""
        size = len(self.states)
        h = np.zeros((len(rate), size, size))
        h[:, range(3), range(3)] = self.persistence
        h[:, 3:] = rate[:, None]
        return h


def require_new_keynesian(model: str) -> None:
    if model not in MODELS:
        raise SettingsError(
            "Long-horizon expectations and learning are worked out only for the built-in New Keynesian "
            f"models, and '{model}' is not one of them. {suggest(model, MODELS)}"
        )


def economy_of(model: str, values: Mapping[str, Floats]) -> Economy:
    """Read a batch of values, named as in the model's file."""
    zero = np.zeros_like(values["beta"])
    smoothing, forward_looking = model == "nk-smoothing", model == "nk-expected-inflation"
    return Economy(
        states=("r", "i_bar", "u", "i(-1)") if smoothing else ("r", "i_bar", "u"),
        beta=values["beta"],
        sigma=values["sigma"],
        alpha=values["alpha"],
        kappa=values["kappa"],
        psi_0=zero if forward_looking else values["psi_pi"],
        psi_1=values["psi_pi"] if forward_looking else zero,
        psi_x=values["psi_x"],
        rho=values["rho"] if smoothing else zero,
        persistence=np.column_stack([values["rho_r"], values["rho_i"], values["rho_u"]]),
        shock_std=np.abs(np.column_stack([values["sigma_r"], values["sigma_i"], values["sigma_u"]])),
    )
