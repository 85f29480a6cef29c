"""Model moments from the Lyapunov equation, with or without the data's filter."""

from collections.abc import Mapping

import numpy as np

from data_pipeline.arrays import Floats, Ints
from data_pipeline.errors import SettingsError, suggest
from data_pipeline.moments.filters import Filter
from data_pipeline.moments.measurement import Measurement
from data_pipeline.moments.statistics import Covariance, Response, Statistics
from estimation.moments.function import MomentFunction
from estimation.moments.lag_weights import finite_sample_weights, infinite_sample_weights, population_weights
from estimation.moments.observed import Link, ObservedSystem, links_for, second_moments
from estimation.solver.batch import StateSpace
from estimation.solver.compiled import CompiledModel


class AnalyticMoments(MomentFunction):
    """Population moments, unless `seen_through` gives a sample's filters or infinite-sample ones.

    Responses are never filtered, except that a differenced series has a differenced response.
    """

    def __init__(
        self,
        model: CompiledModel,
        statistics: Statistics,
        links: Mapping[str, Link],
        seen_through: Measurement | Mapping[str, Filter] | None = None,
    ) -> None:
        self.statistics = statistics
        self.batch = int(np.clip(2**19 // len(model.variables) ** 2, 8, 2048))
        names = statistics.variables
        self._system = ObservedSystem(model, links_for(names, links, model.variables[: model.declared]))
        covariances = [p for p in statistics.primitives if isinstance(p, Covariance)]
        pairs = [(names.index(c.x), names.index(c.y)) for c in covariances]
        self._pairs = np.array(pairs, dtype=np.int64).reshape(-1, 2)
        filters = seen_through.filters if isinstance(seen_through, Measurement) else seen_through or {}
        if isinstance(seen_through, Measurement):
            self._weights = finite_sample_weights(covariances, seen_through)
        elif seen_through:
            self._weights = infinite_sample_weights(covariances, seen_through)
        else:
            self._weights = population_weights(covariances)

        for shock in statistics.shocks:
            if shock not in model.shocks:
                raise SettingsError(f"The model has no shock '{shock}'. {suggest(shock, model.shocks)}")
        responses = [p for p in statistics.primitives if isinstance(p, Response)]
        self._responses = np.array(
            [(r.lag, names.index(r.x), model.shocks.index(r.shock)) for r in responses]
        )
        self._differenced = np.array([filters.get(name) == Filter("difference") for name in names])
        self._is_response = np.array([isinstance(p, Response) for p in statistics.primitives])

    def primitives(self, params: Floats) -> tuple[Floats, Ints]:
        space = self._system.solve(params, stationary=len(self._pairs) > 0)
        if not len(self._responses):
            return second_moments(space, self._pairs, self._weights)[1], space.status
        values = np.empty((len(params), len(self._is_response)))
        values[:, self._is_response] = self._impulse_responses(space)
        if len(self._pairs):
            values[:, ~self._is_response] = second_moments(space, self._pairs, self._weights)[1]
        return values, space.status

    def by_shock(self, params: Floats) -> Floats:
        """params[P] -> the covariances [shocks, c] that each shock causes on its own."""
        shocks = len(self._system.model.shocks)
        space = self._system.solve(np.tile(params, (shocks, 1)))
        space.matrix[:, :, space.states :] *= np.eye(shocks)[:, None, :]
        return second_moments(space, self._pairs, self._weights)[1]

    def _impulse_responses(self, space: StateSpace) -> Floats:
        horizon, variable, shock = self._responses.T
        levels = space.responses(horizon.max() + 1)
        seen = np.where(self._differenced[:, None], np.diff(levels, axis=1, prepend=0), levels)
        return np.asarray(seen[:, horizon, variable, shock])
