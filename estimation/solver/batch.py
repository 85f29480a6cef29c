"""Solutions for a batch of parameter values: by doubling where that proves its verdict, else by QZ."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from data_pipeline.arrays import Floats, Ints
from estimation.kernels.doubling import UNDECIDED, solve_rows
from estimation.solver.linearised import Linearisable, Linearised
from estimation.solver.qz import solve_qz
from estimation.status import Status

# Beyond this many variables, LAPACK on one θ at a time is the faster way.
_LARGEST_FOR_DOUBLING = 250


@dataclass(frozen=True)
class StateSpace:
    """s[t] = T s[t-1] + R e[t] and x[t] = P s[t-1] + Z e[t], with Var e = I, for each θ.

    Only rows whose status is OK or UNIT_ROOT hold a solution.
    """

    matrix: Floats  # [B, ns + no, ns + ne]: [[T, R], [P, Z]]
    states: int
    steady_state: Floats  # [B, no]
    status: Ints

    @property
    def T(self) -> Floats:
        return self.matrix[:, : self.states, : self.states]

    @property
    def R(self) -> Floats:
        return self.matrix[:, : self.states, self.states :]

    @property
    def P(self) -> Floats:
        return self.matrix[:, self.states :, : self.states]

    @property
    def Z(self) -> Floats:
        return self.matrix[:, self.states :, self.states :]

    def responses(self, periods: int) -> Floats:
        """[B, periods, no, ne], from impact; NaN where there is no solution."""
        solved = np.isin(self.status, (Status.OK, Status.UNIT_ROOT))[:, None, None]
        paths, state = [np.where(solved, self.Z, np.nan)], np.where(solved, self.R, np.nan)
        for _ in range(periods - 1):
            paths.append(self.P @ state)
            state = self.T @ state
        return np.stack(paths, axis=1)


def solve_batch(model: Linearisable, params: Floats, observed: Sequence[int] | Ints) -> StateSpace:
    """Solve at each row of params[B, P], for the variables at positions `observed`."""
    return solve_linearised(model, model.linearise(params), observed)


def solve_linearised(model: Linearisable, linear: Linearised, observed: Sequence[int] | Ints) -> StateSpace:
    """The same, for a caller that has linearised the model already."""
    n, ns = len(model.variables), len(model.states)
    outputs = np.concatenate([model.states, observed]).astype(np.int64)
    matrix = np.full((len(linear.status), len(outputs), ns + len(model.shocks)), np.nan)
    status = linear.status.astype(np.int64)
    todo = (status == 0).nonzero()[0]
    pattern, guesses = _layout(model)
    values = np.ascontiguousarray(linear.values)[:, None, :]
    root = np.ascontiguousarray(linear.shock_root)
    for guess in guesses if n <= _LARGEST_FOR_DOUBLING else ():
        if len(todo):
            solve_rows(
                todo, values, root, pattern, n, model.states, model.forward, guess, outputs, matrix, status
            )
            todo = todo[status[todo] == UNDECIDED]
    for row in todo:
        status[row], matrix[row] = _by_qz(model, linear, row, outputs)
    return StateSpace(matrix, ns, linear.steady_state[:, outputs[ns:]], status)


@lru_cache(maxsize=16)
def _layout(model: Linearisable) -> tuple[Ints, tuple[Floats, Floats]]:
    """Where the kernel puts each derivative, and its two first guesses of the policy rule."""
    n, ns, nf = len(model.variables), len(model.states), len(model.forward)
    slot = np.zeros(3 * n + len(model.shocks), dtype=np.int64)
    slot[n : 2 * n] = np.arange(n)
    slot[2 * n + model.states] = n + np.arange(ns)
    slot[model.forward] = n + ns + np.arange(nf)
    slot[3 * n :] = n + ns + nf + np.arange(len(model.shocks))
    variable = np.where(model.columns < 3 * n, model.columns % n, -1)
    pattern = np.column_stack([model.rows, slot[model.columns], variable]).astype(np.int64)
    # Zero keeps the model's sparsity; an arbitrary guess avoids a singular step that zero may meet.
    return pattern, (np.zeros((nf, ns)), np.random.default_rng(0).uniform(-1, 1, (nf, ns)))


def _by_qz(model: Linearisable, linear: Linearised, row: int, outputs: Ints) -> tuple[Status, Floats]:
    """One row's status and [[T, R], [P, Z]], by the reference method."""
    found = solve_qz(*model.matrices(linear.values[row]), model.states, model.forward)
    return found.status, np.hstack([found.F[:, model.states], found.Q @ linear.shock_root[row]])[outputs]
