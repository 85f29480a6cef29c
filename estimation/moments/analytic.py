"""Model moments in closed form, with or without the data's filter."""

from collections.abc import Mapping

import numpy as np

from data_pipeline.arrays import Floats, Ints
from data_pipeline.errors import SettingsError
from data_pipeline.moments.aggregation import Aggregation
from data_pipeline.moments.filters import Filter
from data_pipeline.moments.measurement import Measurement
from data_pipeline.moments.primitives import (
    Covariance,
    Custom,
    Primitive,
    Product,
    Response,
    Shape,
    VarResponse,
)
from data_pipeline.moments.statistics import Statistics
from data_pipeline.moments.targets import check_responses
from estimation.model import Ability, Model, Process
from estimation.moments.covariances import Covariances
from estimation.moments.existence import Existence
from estimation.moments.function import MomentFunction
from estimation.moments.lag_weights import Wanted, in_sample, in_the_limit, stacked
from estimation.moments.observed import Link, Observed
from estimation.status import Status

NOISE = "measurement error"


class AnalyticMoments(MomentFunction):
    """What is expected of each moment in the sample `seen_through`, or in an infinite one with those filters.

    With `population`, covariances and responses see no filter. `aggregations` are for an infinite sample.
    Responses are never filtered, except that a differenced series has a differenced response.

    If the model has no unit root at the `start` of a search, it is meant to be stationary. A θ that gives it
    one is then beyond the edge of the parameter space, and fails. `start` is [P], or [n, P] of which the
    first row that solves counts.
    """

    def __init__(
        self,
        model: Model,
        statistics: Statistics,
        links: Mapping[str, Link],
        seen_through: Measurement | Mapping[str, Filter] | None = None,
        aggregations: Mapping[str, Aggregation] | None = None,
        population: bool = False,
        start: Floats | None = None,
    ) -> None:
        _require_closed_forms(model, statistics)
        self._sample = seen_through if isinstance(seen_through, Measurement) else None
        if isinstance(seen_through, Measurement):
            aggregations, seen_through = seen_through.aggregations, seen_through.filters
        self._observed = observed = Observed(model, statistics.variables, links, seen_through, aggregations)
        self.statistics = statistics.at({name: each.span for name, each in observed.aggregations.items()})
        if self._sample and not population:
            _require_linear_filters(observed)
        check_responses(self.statistics, observed.aggregations)
        self.batch, self._population = model.batch, population
        self._stationary = False
        if start is not None:
            self._stationary = self._is_stationary(np.atleast_2d(start))
        self._existence = Existence(observed, self.statistics, population)

        primitives = list(enumerate(zip(self.statistics.primitives, self.statistics.spans, strict=True)))
        wanted = {column: _covariance_in(p, span) for column, (p, span) in primitives}
        self._wanted = [item for item in wanted.values() if item]
        self._covariance_columns = np.array([column for column, item in wanted.items() if item], dtype=int)
        self._covariances = Covariances(observed, self._wanted, self._weights) if self._wanted else None
        self._products = [
            (c, p, span) for c, (p, span) in primitives if isinstance(p, Product) and not p.centred
        ]
        self._responses = np.array(
            [
                (column, p.lag, observed.names.index(p.x), model.shock_position(p.shock))
                for column, (p, _) in primitives
                if isinstance(p, Response)
            ]
        )
        self._differenced = np.array([observed.filters[name].kind == "difference" for name in observed.names])

    def primitives(self, params: Floats) -> tuple[Floats, Ints]:
        process = self._process(params).without_unit_roots() if self._stationary else self._process(params)
        status, count = process.status.copy(), len(self.statistics.primitives)
        values = self._covariances(process, params) if self._covariances else np.empty((len(params), 0))
        if values.shape[1] < count:
            covariances, values = values, np.zeros((len(params), count))
            values[:, self._covariance_columns] = covariances
        if self._products:
            self._add_means(values, process)
        if len(self._responses):
            column, horizon, series, shock = self._responses.T
            paths = self._observed.responses(process, horizon.max() + 1)
            if not self._population:
                paths[:, 1:, self._differenced] = np.diff(paths[:, :, self._differenced], axis=1)
            values[:, column] = paths[:, horizon, series, shock]
        if status.any():
            values[status != 0] = np.nan
        if (obstacles := self._existence.obstacles(process)) is not None:
            values[obstacles != 0] = np.nan
            status = np.where(status == 0, obstacles.max(axis=1), status)
        return values, status

    def explain(self, params: Floats) -> str:
        return self._existence.explain(self._process(params[None]))

    def by_source(self, params: Floats) -> dict[str, Floats]:
        """params[P] -> the covariances [c] that each shock causes on its own, and any measurement error.

        It is empty where variances are not sums over shocks, as above first order.
        """
        assert self._covariances
        process, parts = self._process(params[None]), {}
        for place, shock in enumerate(self._observed.model.shocks):
            if (alone := process.of_shock(place)) is None:
                return {}
            parts[shock] = self._covariances.of_model(alone)[0]
        if self._observed.model.noisy:
            parts[NOISE] = self._covariances.of_errors(params[None])[0]
        missing = np.isnan(self.primitives(params[None])[0][0, self._covariance_columns])
        return {source: np.where(missing, np.nan, part) for source, part in parts.items()}

    def _is_stationary(self, starts: Floats) -> bool:
        for rows in filter(len, (starts[:1], starts[1:])):
            for code in self._process(rows).without_unit_roots().status:
                if code in (Status.OK, Status.UNIT_ROOT):
                    return bool(code == Status.OK)
        return False

    def _process(self, params: Floats) -> Process:
        return self._observed.model.process(params, self._observed.quantities)

    def _weights(self, aggregations: Mapping[str, Aggregation]) -> Floats:
        """The lag weights of every covariance that is wanted."""
        sample = None if self._population else self._sample
        finite = [item for item in self._wanted if sample and _depends_on_length(item, sample)]
        infinite = [item for item in self._wanted if item not in finite]
        blocks = [in_sample(finite, sample, aggregations)] if sample and finite else []
        if infinite:
            blocks.append(in_the_limit(infinite, self._observed.filters, aggregations, self._population))
        return stacked(blocks)[[(finite + infinite).index(item) for item in self._wanted]]

    def _add_means(self, values: Floats, process: Process) -> None:
        """E x y = Cov(x, y) + E x E y. A differenced series has the mean of its growth."""
        observed, means, drifts = self._observed, process.means(), process.drifts()

        def mean(name: str, span: int) -> Floats:
            place, own = observed.names.index(name), observed.aggregations[name]
            cycle, growth = observed.cycles[place], observed.growths[place]
            if self._differenced[place]:
                value = (
                    own.weights.sum()
                    * span
                    * (drifts[:, cycle] + (0 if growth is None else means[:, growth]))
                )
            else:
                value = own.weights.sum() * means[:, cycle] + own.offset
            return np.asarray(observed.scales[place] * own.further(span).weights.sum() * value)

        for column, product, span in self._products:
            values[:, column] += np.prod([mean(name, span) for name in product.series], axis=0)


def needs_simulation(primitive: Primitive) -> bool:
    many_factors = isinstance(primitive, Product) and len(primitive.factors) > 2
    return many_factors or isinstance(primitive, Shape | VarResponse | Custom)


def _require_closed_forms(model: Model, statistics: Statistics) -> None:
    if not model.can(Ability.MOMENTS):
        raise SettingsError(f"{model.name} has no analytic moments. Use the method smm.")
    for primitive in filter(needs_simulation, statistics.primitives):
        raise SettingsError(
            f"{statistics.first_needing(primitive)} has no closed form in the model, so it must be measured "
            "on simulated samples. Use the method smm (--method smm)."
        )


def _require_linear_filters(observed: Observed) -> None:
    if not all(observed.filters[name].is_linear for name in observed.names):
        raise SettingsError(
            "Hamilton's filter is not linear, so the model has no analytic moments under it. "
            "Use the method smm (--method smm)."
        )


def _depends_on_length(item: Wanted, sample: Measurement) -> bool:
    """The mean of a product is unbiased in any sample, unless means or seasons have been estimated on it."""
    return not item.before_filter or item.centred or item.x in sample.seasons or item.y in sample.seasons


def _covariance_in(primitive: Primitive, span: int) -> Wanted | None:
    if isinstance(primitive, Covariance):
        return Wanted(primitive.x, primitive.y, primitive.lag, span)
    if isinstance(primitive, Product) and len(primitive.factors) == 2:
        later, earlier = sorted(primitive.factors, key=lambda factor: factor.lag)
        return Wanted(
            later.name, earlier.name, earlier.lag, span, before_filter=True, centred=primitive.centred
        )
    return None
