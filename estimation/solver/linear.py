"""A model at first order, behind the model protocol."""

from collections.abc import Sequence
from functools import cached_property, lru_cache, partial

import numpy as np

from data_pipeline.arrays import Floats, Ints
from data_pipeline.moments.quantity import Quantity, Term
from estimation.model import Ability
from estimation.solver.batch import StateSpace, solve_batch
from estimation.solver.linearised import Linearisable
from estimation.solver.process import LinearProcess
from estimation.status import Status


class LinearModel(Linearisable):
    """A quantity such as `log(c/y(-1))` is linearised around the steady state, as the model is."""

    @cached_property
    def batch(self) -> int:  # type: ignore[override]
        return int(np.clip(2**19 // len(self.variables) ** 2, 8, 4096))

    @cached_property
    def constants(self) -> frozenset[str]:  # type: ignore[override]
        """The variables that have an equation to themselves, with no lead, lag or shock in it."""
        n = len(self.variables)
        alone = self.columns[np.bincount(self.rows)[self.rows] == 1]
        return frozenset(self.variables[column - n] for column in alone if n <= column < 2 * n)

    def can(self, ability: Ability) -> bool:
        return True

    def is_gaussian(self) -> bool:
        return True

    def process(self, params: Floats, quantities: Sequence[Quantity]) -> LinearProcess:
        outputs = _outputs(self, tuple(quantities))
        space = outputs.solve(params)
        return LinearProcess(space, partial(outputs.drifts, params))

    def draw(self, rng: np.random.Generator, samples: int, periods: int) -> Floats:
        """Standard normal [states + periods × shocks, samples]: the first states, then the shocks."""
        return rng.standard_normal((len(self.states) + periods * len(self.shocks), samples))

    def paths(self, params: Floats, quantities: Sequence[Quantity], draws: Floats) -> tuple[Floats, Ints]:
        process = self.process(params, quantities)
        return process.paths(draws[: len(self.states)], self._shocks(draws)), process.status

    def innovations(self, draws: Floats) -> Floats:
        return self._shocks(draws).transpose(1, 2, 0)

    def _shocks(self, draws: Floats) -> Floats:
        """[periods, shocks, samples]."""
        return draws[len(self.states) :].reshape(-1, len(self.shocks), draws.shape[1])


class _Outputs:
    """Turns the solution for some variables into that for quantities.

    The state that enters period t lists terms: the model's states at a lag of one, and then any other
    lags that the quantities read. Each term is a row of coefficients on those and on the shocks.
    """

    def __init__(self, model: LinearModel, quantities: tuple[Quantity, ...]) -> None:
        self._model, self._quantities = model, quantities
        terms = [term for quantity in quantities for term in quantity.terms]
        self._names = list(dict.fromkeys(term.name for term in terms if term.name in model.variables))
        self._parameters = list(dict.fromkeys(term.name for term in terms if term.name not in self._names))
        self._positions = np.array([model.variables.index(name) for name in self._names], dtype=np.int64)
        lags = [Term(name, j) for name, lag in terms if name in self._names for j in range(1, lag + 1)]
        self._states = list(dict.fromkeys([*(Term(model.variables[j], 1) for j in model.states), *lags]))
        self._plain = list(quantities) == [Quantity(name) for name in self._names]

    def solve(self, params: Floats) -> StateSpace:
        space = solve_batch(self._model, params, self._positions)
        if self._plain:
            return space
        own, ns = space.states, len(self._states)
        wide = np.insert(space.matrix, [own] * (ns - own), 0, axis=2) if ns > own else space.matrix
        unit = np.eye(wide.shape[2])

        def row(term: Term) -> Floats:
            return unit[self._states.index(term)] if term.lag else wide[:, own + self._names.index(term.name)]

        matrix = np.zeros((len(params), ns + len(self._quantities), wide.shape[2]))
        matrix[:, :own] = wide[:, :own]
        for place, (name, lag) in enumerate(self._states[own:], start=own):
            matrix[:, place] = row(Term(name, lag - 1))
        levels = self._levels(params, space.steady_state)
        values = np.empty((len(params), len(self._quantities)))
        for place, quantity in enumerate(self._quantities):
            values[:, place], slopes = quantity.linearised(levels)
            for term, slope in zip(quantity.terms, slopes.T, strict=True):
                if term.name in self._names:
                    matrix[:, ns + place] += slope[:, None] * row(term)
        solved = (space.status == Status.OK) | (space.status == Status.UNIT_ROOT)
        space.status[solved & np.isnan(matrix[:, ns:, -1] + values).any(axis=1)] = Status.UNDEFINED_MOMENT
        return StateSpace(matrix, ns, values, space.status)

    def drifts(self, params: Floats) -> tuple[Floats, Floats]:
        """Each quantity's change per period [B, Q], and what its lags then add to its value [B, Q]."""
        drift = dict(zip(self._names, self._model.drift(params)[:, self._positions].T, strict=True))
        changes, of_lags = np.zeros((2, len(params), len(self._quantities)))
        if any(each.any() for each in drift.values()):
            levels = self._levels(params, self._model.linearise(params).steady_state[:, self._positions])
            for place, quantity in enumerate(self._quantities):
                for (name, lag), slope in zip(quantity.terms, quantity.linearised(levels)[1].T, strict=True):
                    changes[:, place] += slope * drift.get(name, 0)
                    of_lags[:, place] -= lag * slope * drift.get(name, 0)
        return changes, of_lags

    def _levels(self, params: Floats, steady_state: Floats) -> dict[str, Floats]:
        levels = dict(zip(self._names, steady_state.T, strict=True))
        if self._parameters:
            values = self._model.steady_values(self._parameters, params)
            levels.update(zip(self._parameters, values.T, strict=True))
        return levels


@lru_cache(maxsize=64)
def _outputs(model: LinearModel, quantities: tuple[Quantity, ...]) -> _Outputs:
    return _Outputs(model, quantities)
