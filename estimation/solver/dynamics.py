"""One solved model as a state-space system, and the paths that it takes."""

from typing import NamedTuple

import numpy as np

from data_pipeline.arrays import Floats, Ints


class Dynamics(NamedTuple):
    """x = P s(-1) + Z e in deviations from the steady state, where s = x[states] and Var e = I."""

    P: Floats
    Z: Floats
    states: Ints

    def responses(self, horizon: int) -> Floats:
        """[shocks, variables, horizon], from impact, to one standard deviation of each shock."""
        path = [self.Z]
        for _ in range(horizon - 1):
            path.append(self.P @ path[-1][self.states])
        return np.array(path).T

    def path(self, state: Floats, shocks: Floats) -> Floats:
        """x [periods, variables] after the given state [states], under `shocks` [periods, shocks]."""
        path = shocks @ self.Z.T
        for x in path:
            x += self.P @ state
            state = x[self.states]
        return path

    def forecast_errors(self, horizon: int) -> Floats:
        """The standard deviation [horizon, variables] of the error in forecasting 1, 2, ... periods ahead."""
        return np.asarray(np.sqrt((self.responses(horizon) ** 2).sum(axis=0).cumsum(axis=1)).T)
