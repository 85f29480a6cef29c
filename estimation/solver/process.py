"""What a batch of first-order solutions implies: means, autocovariances, responses and paths."""

from collections.abc import Callable
from copy import copy
from dataclasses import replace
from functools import cached_property

import numpy as np

from data_pipeline.arrays import Floats, Ints
from estimation.kernels.lyapunov import covariance_rows
from estimation.model import Process
from estimation.solver.batch import StateSpace
from estimation.solver.stationary import Split, split
from estimation.status import Status

_OK, _UNIT_ROOT = int(Status.OK), int(Status.UNIT_ROOT)


class LinearProcess(Process):
    """s[t] = T s[t-1] + R e[t] and x[t] = P s[t-1] + Z e[t] around a steady state, with Var e = I.

    `drift` gives each output's change per period [B, Q], and what that adds to its value at date zero.
    """

    def __init__(self, space: StateSpace, drift: Callable[[], tuple[Floats, Floats]]) -> None:
        self._space, self._find_drift = space, drift
        self._walking = (space.status == _UNIT_ROOT).nonzero()[0]
        self.status = space.status.copy()
        self.status[self._walking] = _OK

    @cached_property
    def unit_roots(self) -> Ints:  # type: ignore[override]
        return self._split.unit_roots if self._split else np.zeros(self._space.steady_state.shape, np.int64)

    def without_unit_roots(self) -> "LinearProcess":
        if not len(self._walking):
            return self
        process = copy(self)
        process.status, process._walking = self._space.status, self._walking[:0]
        return process

    def means(self) -> Floats:
        return self._space.steady_state + self._drift[1]

    def drifts(self) -> Floats:
        return self._drift[0]

    def autocovariances(self, pairs: Ints, weights: Floats) -> Floats:
        """Let Γ(j) = Cov(x[t], x[t-j]). Without unit roots, Γ(0) = P V P' + Z Z' and Γ(j) = P T^(j-1) N,
        where V = T V T' + R R' and N = T V P' + R Z'.

        A random walk L Σe adds T D L' to N, with D = (I - T)⁻¹ R. It also adds P D L' + L D' P' to Γ(0), and
        L (P D + Z)' - j L L' / 2 to Γ(j). That leaves out the walk's own variance, which is infinite, but the
        same at every lag: weights that remove constants cancel it.
        """
        return self._second_moments(pairs, weights)[1]

    def responses(self, periods: int) -> Floats:
        return self._space.responses(periods)

    def of_shock(self, shock: int) -> "LinearProcess":
        matrix = self._space.matrix.copy()
        matrix[:, :, self._space.states :] *= np.arange(self._space.R.shape[2]) == shock
        return LinearProcess(replace(self._space, matrix=matrix), self._find_drift)

    def paths(self, start: Floats, shocks: Floats) -> Floats:
        """[B, Q, samples, periods] under shocks[periods, shocks, samples].

        The standard normal start[k, samples] puts the first k states at their stationary distribution, with
        any random walk at zero.
        """
        failed, ns, (k, samples) = self.status != _OK, self._space.states, start.shape
        variance, _ = self._second_moments(np.zeros((0, 2), dtype=np.int64), np.zeros((0, 1, 2)))
        matrix = np.where(failed[:, None, None], 0, self._space.matrix)
        variance[failed] = 0
        inputs = np.zeros((len(matrix), matrix.shape[2], samples))
        inputs[:, :k] = square_root(variance[:, :k, :k]) @ start
        paths = np.empty((len(matrix), matrix.shape[1] - ns, len(shocks), samples))
        for period, shock in enumerate(shocks):
            inputs[:, ns:] = shock
            outputs = matrix @ inputs
            inputs[:, :ns], paths[:, :, period] = outputs[:, :ns], outputs[:, ns:]
        without_shocks = self.means()[:, :, None] + self.drifts()[:, :, None] * np.arange(len(shocks))
        return np.asarray(np.add(np.swapaxes(paths, 2, 3), without_shocks[:, :, None, :], order="C"))

    @cached_property
    def _split(self) -> Split | None:
        return split(self._space.matrix, self._space.states, self._walking) if len(self._walking) else None

    @cached_property
    def _drift(self) -> tuple[Floats, Floats]:
        """Only a model with a unit root can drift."""
        none = np.zeros(self._space.steady_state.shape)
        return self._find_drift() if len(self._walking) else (none, none)

    def _second_moments(self, pairs: Ints, weights: Floats) -> tuple[Floats, Floats]:
        """The stationary states' V [B, ns, ns], and the weighted autocovariances [B, c]."""
        count, ns = len(self.status), self._space.states
        variance, sums = np.full((count, ns, ns), np.nan), np.full((count, 1, len(pairs)), np.nan)
        cycles, walks = self._split[:2] if self._split else (self._space.matrix, np.empty((0, 0, 0)))
        covariance_rows((self.status == _OK).nonzero()[0], cycles, pairs, weights, walks, variance, sums)
        return variance, sums[:, 0]


def square_root(variance: Floats) -> Floats:
    """A root of each variance[B, n, n] that moves smoothly with θ: the symmetric one, of the correlations."""
    size = np.sqrt(np.maximum(np.diagonal(variance, axis1=1, axis2=2), 0))[:, :, None]
    safe = np.where(size > 0, size, 1)
    values, vectors = np.linalg.eigh(variance / safe / np.swapaxes(safe, 1, 2))
    roots = np.sqrt(np.maximum(values - 1e-12, 0))  # rounding error in a zero eigenvalue must not show
    return np.asarray(size * (vectors * roots[:, None, :]) @ np.swapaxes(vectors, 1, 2))
