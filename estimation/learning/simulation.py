"""Paths under learning, which start from rational beliefs and the steady state."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from data_pipeline.arrays import Floats, Ints
from estimation.learning.beliefs import Feedback, state_variance
from estimation.learning.economy import OUTCOMES, VARIABLES
from estimation.learning.scheme import GAIN_SCHEMES, Scheme


@dataclass(frozen=True)
class Learners:
    """A batch of economies, how their agents learn, and the values[B,k] of `Scheme.defaults`."""

    feedback: Feedback
    scheme: Scheme
    constants: Floats

    def coefficient_names(self) -> list[str]:
        """The learned entries of vec φ: `a_pi` is inflation's intercept, and `b_x_u` the slope of x on u."""
        states = self.feedback.economy.states
        names = [f"a_{row}" for row in OUTCOMES] + [f"b_{row}_{s}" for s in states for row in OUTCOMES]
        return names[: self.scheme.coefficients(len(states))]


def simulate_paths(
    learners: Learners, names: Sequence[str], draws: Floats, burn_in: int = 0
) -> tuple[Floats, Ints]:
    """paths[B,names,samples,periods] after the burn-in, and survived[B,samples].

    draws[burn_in + periods,3,samples] are innovations in standard deviations. `names` are variables,
    "gain" and learned coefficients; the last two are as they stand at the end of each period.
    `survived` counts the periods, burn-in included, before a sample explodes. From then on it is NaN.
    """
    from estimation.learning.kernel import System, run

    offered = [*VARIABLES, "gain", *learners.coefficient_names()]
    recorded = np.array([offered.index(name) for name in names], dtype=np.int64)
    draws = np.require(draws, np.float64, ["C", "W"])
    total, shocks, samples = draws.shape
    if shocks != 3 or not 0 <= burn_in <= total:
        raise ValueError(f"Draws of shape {draws.shape} do not fit three shocks and a burn-in of {burn_in}.")

    scheme, batch = learners.scheme, len(learners.constants)
    columns = scheme.coefficients(len(learners.feedback.economy.states)) // scheme.rows
    shared = np.array(scheme.knots, float), GAIN_SCHEMES.index(scheme.gain_scheme), scheme.rows, columns
    paths = np.empty((batch, len(names), total - burn_in, samples))
    survived = np.empty((batch, samples), dtype=np.int64)
    for row, own in enumerate(_inputs(learners, scheme.rows * columns)):
        run(System._make(own + shared), draws, recorded, paths[row], survived[row])
        if survived[row].min(initial=total) < total:
            paths[row][:, np.arange(burn_in, total)[:, None] >= survived[row]] = np.nan
    return paths.swapaxes(2, 3), survived


def _inputs(learners: Learners, learned: int) -> Iterator[tuple[Any, ...]]:
    """For each θ, all that does not depend on what is learned, in the order of the kernel's System."""
    feedback, economy = learners.feedback, learners.feedback.economy
    g, h = feedback.g, feedback.h
    rational = feedback.rational_beliefs()
    states = state_variance(feedback)
    impact = g[:, :, :3] * economy.shock_std[:, None]
    arrays = [
        economy.decay(),
        economy.shock_std,
        rational,
        feedback.actual(rational * (np.arange(rational.shape[1]) >= learned)),
        feedback.weights,
        _with_constant(np.mean([np.linalg.matrix_power(h, ahead) for ahead in range(4)], axis=0)),
        _with_constant(states),
        impact @ impact.mT,
        learners.constants,
        learners.scheme.explosion * np.sqrt(((g @ states) * g).sum(axis=2).max(axis=1)),
    ]
    return zip(*(np.array(array, np.float64, order="C") for array in arrays), strict=True)


def _with_constant(block: Floats) -> Floats:
    """blockdiag(1, block)."""
    batch, size, _ = block.shape
    whole = np.zeros((batch, 1 + size, 1 + size))
    whole[:, 0, 0], whole[:, 1:, 1:] = 1, block
    return whole
