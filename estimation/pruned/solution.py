"""One pruned solution, as `solve` reports it: every variable's rule, mean, moments and responses."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from data_pipeline.arrays import Bools, Floats
from data_pipeline.errors import ModelError
from data_pipeline.moments.filters import Filter
from data_pipeline.moments.quantity import Quantity
from data_pipeline.moments.statistics import Covariance
from estimation.moments.lag_weights import infinite_sample_weights
from estimation.pruned.model import PrunedModel
from estimation.pruned.process import PrunedProcess
from estimation.pruned.rules import Layout
from estimation.status import SINGLE_ROOT, STATIONARY, Status

_WEIGHTS_AT_ONCE = 2**23


class SecondMoments(NamedTuple):
    """`covariance` [n, n], and each variable's `autocovariances` [n, lags] from lag 1; NaN if it has none."""

    covariance: Floats
    autocovariances: Floats


@dataclass(frozen=True)
class Polynomials:
    """Decision rules, less the steady state, as coefficients [states + variables, terms].

    The states come first, in their own units. `terms` names the columns.
    """

    order: int
    states: int
    shocks: int
    coefficients: Floats

    @property
    def _layout(self) -> Layout:
        return Layout(self.order, self.states, self.shocks, len(self.coefficients) - self.states)

    def terms(self, states: Sequence[str], shocks: Sequence[str]) -> list[str]:
        """Such as "risk", "k(-1)", "k(-1)*e" and "risk*e". A shock counts in standard deviations."""
        z = [*(f"{state}(-1)" for state in states), *shocks]
        prefixes = ("", "", "risk*", "")
        return ["risk"] + [
            prefix + "*".join(z[a] for a in monomial)
            for prefix, indices in zip(prefixes, self._layout.monomials, strict=False)
            for monomial in indices.T
        ]

    def path(self, shocks: Floats, start: Floats | None = None) -> Floats:
        """The variables' deviations [periods, variables] under standard shocks [periods, shocks].

        The states' first-order part starts at `start` [states], and all else at the steady state.
        """
        from estimation.pruned.simulation import simulate

        layout, zero = self._layout, np.zeros(self.states)
        table, first = self.coefficients / layout.repeats, zero if start is None else start
        paths = simulate(layout, table[None], first[None, :, None], zero[None], shocks[..., None], burn_in=0)
        return paths[0, :, 0].T


class PrunedSolution:
    """The n declared variables at one row of parameters [P], with those in `logs` in logarithms."""

    def __init__(self, model: PrunedModel, params: Floats, logs: Sequence[str] = ()) -> None:
        quantities = [Quantity(name, log=name in logs) for name in model.declared_variables]
        self._process: PrunedProcess = model.process(params[None], quantities)
        if status := Status(self._process.status[0]):
            raise ModelError(
                f"{model.name} has no solution at order {model.order}: {status.reason}. Use order 1."
            )
        self.steady_state: Floats = self._process.steady_state[0]
        self.stationary: Bools = self._process.unit_roots[0] == STATIONARY

    @property
    def mean(self) -> Floats:
        """[n]; NaN for a variable that is not stationary."""
        return np.where(self.stationary, self._process.means()[0], np.nan)

    @property
    def rules(self) -> Polynomials:
        layout = self._process.layout
        return Polynomials(
            layout.order, layout.states, layout.shocks, self._process.table[0] * layout.repeats
        )

    def responses(self, horizon: int) -> Floats:
        """[shocks, n, horizon]: generalised responses, from impact, to one standard deviation."""
        return np.transpose(self._process.responses(horizon)[0])

    def moments(self, filter: Filter, lags: int) -> SecondMoments:
        """Population moments after an infinite-sample filter."""
        n = len(self.stationary)
        weights = infinite_sample_weights([Covariance("x", "x", k) for k in range(lags + 1)], {"x": filter})
        x, y = np.triu_indices(n)
        own = np.repeat(np.arange(n), lags)
        pairs = np.column_stack([np.concatenate([x, own]), np.concatenate([y, own])])
        lag = np.concatenate([np.zeros(len(x), dtype=np.int64), np.tile(np.arange(1, lags + 1), n)])
        pieces = np.array_split(np.arange(len(pairs)), 1 + len(pairs) * weights[0].size // _WEIGHTS_AT_ONCE)
        sums = np.concatenate([self._process.autocovariances(pairs[c], weights[lag[c]])[0] for c in pieces])
        exists = self._process.unit_roots[0] <= (SINGLE_ROOT if filter.removes_trends else STATIONARY)
        sums[~exists[pairs].all(axis=1)] = np.nan
        covariance = np.empty((n, n))
        covariance[x, y] = covariance[y, x] = sums[: len(x)]
        return SecondMoments(covariance, sums[len(x) :].reshape(n, lags))
