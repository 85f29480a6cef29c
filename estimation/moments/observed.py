"""How observed series relate to a linear model, and that model's stationary solution for them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from data_pipeline.arrays import Bools, Floats, Ints
from data_pipeline.errors import SettingsError, suggest
from estimation.kernels.lyapunov import covariance_rows
from estimation.solver.batch import StateSpace, solve_batch
from estimation.solver.compiled import CompiledModel
from estimation.solver.stationary import stationary_part
from estimation.status import Status

_UNIT_ROOT = int(Status.UNIT_ROOT)


@dataclass(frozen=True)
class Link:
    """The observed series is `scale` times the model's variable, or times its logarithm."""

    variable: str
    scale: float = 1.0
    log: bool = False


def links_for(names: Sequence[str], links: Mapping[str, Link], variables: Sequence[str]) -> list[Link]:
    """The link of each named series; one without a link is the model's variable of that name."""
    chosen = [links.get(name, Link(name)) for name in names]
    for link in chosen:
        if link.variable not in variables:
            raise SettingsError(
                f"The model has no variable '{link.variable}'. {suggest(link.variable, variables)}"
            )
    return chosen


class ObservedSystem:
    def __init__(self, model: CompiledModel, links: Sequence[Link]) -> None:
        self.model = model
        self._positions = np.array([model.variables.index(link.variable) for link in links], dtype=np.int64)
        self._scales = np.array([link.scale for link in links])
        self._logs = np.flatnonzero([link.log for link in links])

    def solve(self, params: Floats, stationary: bool = True) -> StateSpace:
        """Solutions in the units of the data.

        A unit root is an obstacle only if `stationary` is asked for and an observed series loads on it.
        """
        space = solve_batch(self.model, params, self._positions)
        observed = space.matrix[:, space.states :]
        observed *= self._scales[:, None]
        if len(self._logs):
            levels = space.steady_state[:, self._logs, None]
            observed[:, self._logs] /= np.where(levels > 0, levels, np.nan)
            solved = (space.status == 0) | (space.status == _UNIT_ROOT)
            space.status[solved & (levels <= 0).any(axis=(1, 2))] = Status.UNDEFINED_MOMENT
        rows = (space.status == _UNIT_ROOT).nonzero()[0]
        for row in rows[~_never_returns(space, rows)] if stationary and len(rows) else rows:
            if not stationary or _remove_unit_roots(space, row):
                space.status[row] = Status.OK
        return space


def _never_returns(space: StateSpace, rows: Ints) -> Bools:
    """Whether a shock plainly still shows a million periods on: a quick way to spare most Schur forms."""
    P, R = space.P[rows], space.R[rows]
    power = np.linalg.matrix_power(space.T[rows], 2**20)
    late = np.abs(P @ power @ R).sum(axis=2)
    early = (np.abs(P) @ np.abs(R) + np.abs(space.Z[rows])).sum(axis=2)
    # Powers of a repeated root magnify rounding error.
    single = np.abs(np.trace(power, axis1=1, axis2=2)) < 1.001
    return np.asarray(single & (late > 1e-4 * early).any(axis=1))


def _remove_unit_roots(space: StateSpace, row: int) -> bool:
    """Whether every observed series is stationary."""
    space.T[row], space.R[row], space.P[row], stationary = stationary_part(
        space.T[row], space.R[row], space.P[row]
    )
    return bool(stationary.all())


def second_moments(space: StateSpace, pairs: Ints, weights: Floats) -> tuple[Floats, Floats]:
    """The states' variance [B, ns, ns], and the weighted autocovariances [B, pairs]; NaN where infeasible."""
    count = len(space.status)
    variance = np.full((count, space.states, space.states), np.nan)
    sums = np.full((count, 1, len(pairs)), np.nan)
    covariance_rows((space.status == 0).nonzero()[0], space.matrix, pairs, weights, variance, sums)
    return variance, sums[:, 0]
