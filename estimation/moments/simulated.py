"""Model moments from simulated samples, which are measured exactly as the data are."""

from collections.abc import Mapping

import numpy as np

from data_pipeline.arrays import Floats, Ints
from data_pipeline.moments.custom import FunctionError
from data_pipeline.moments.measurement import Measurement
from estimation.model import Ability, Model
from estimation.moments.existence import Existence
from estimation.moments.function import MomentFunction
from estimation.moments.observed import Link, Observed


class SimulatedMoments(MomentFunction):
    """Primitive moments are averaged over the samples first, and the statistics formed from the averages.

    The same random numbers serve every θ, so the moments are as smooth in θ as the model is (Duffie and
    Singleton 1993). Trends start at zero. A shock that a response is measured to is one more series.
    """

    def __init__(
        self,
        model: Model,
        measurement: Measurement,
        links: Mapping[str, Link],
        samples: int,
        rng: np.random.Generator,
    ) -> None:
        self.statistics, self.measurement = measurement.statistics, measurement
        names = self.statistics.variables
        self._observed = observed = Observed(
            model, names, links, measurement.filters, measurement.aggregations
        )
        self._existence = Existence(observed, self.statistics) if model.can(Ability.MOMENTS) else None
        length = measurement.periods * measurement.span
        self._skipped = max(quantity.longest_lag for quantity in observed.quantities)
        self._draws = model.draw(rng, samples, self._skipped + length)
        self._errors = rng.standard_normal((len(model.noisy), samples, length)) if observed.is_noisy else None
        self._shocks = [
            model.innovations(self._draws)[model.shock_position(shock), :, self._skipped :]
            for shock in self.statistics.shocks
        ]
        self.batch = int(np.clip(2**20 // (samples * length * len(measurement.names)), 1, model.batch))
        self.costly = bool(measurement.functions) or not model.can(Ability.MOMENTS)

    def samples(self, params: Floats) -> tuple[Floats, Ints]:
        """params[B, P] -> series[B, samples, names, periods] in the units of the data, and status[B].

        A row that failed is all zeros.
        """
        observed, model = self._observed, self._observed.model
        paths, status = model.paths(params, observed.quantities, self._draws)
        paths = paths[..., self._skipped :]
        if self._existence:
            obstacles = self._existence.obstacles(model.process(params, observed.quantities))
            status = status if obstacles is None else np.where(status == 0, obstacles.max(axis=1), status)
        root = model.noise_root(params) if observed.is_noisy else None
        series = np.empty(
            (len(params), len(self.measurement.names), paths.shape[2], self.measurement.periods)
        )
        with np.errstate(invalid="ignore", over="ignore"):
            for place, name in enumerate(observed.names):
                values = self.measurement.repeated(name, self._observations(place, paths, root))
                np.multiply(values, observed.scales[place], out=series[:, place])
        for place, shock in enumerate(self._shocks, start=len(observed.names)):
            series[:, place] = shock
        series[status != 0] = 0
        return np.swapaxes(series, 1, 2), status

    def primitives(self, params: Floats) -> tuple[Floats, Ints]:
        series, status = self.samples(params)
        with np.errstate(all="ignore"):
            if self.measurement.functions:
                values = np.array([self._measured(*pair) for pair in zip(series, params, strict=True)])
            else:
                values = self.measurement.primitives(series)
            return np.where(status[:, None] == 0, values.mean(axis=1), np.nan), status

    def explain(self, params: Floats) -> str:
        if self._existence is None:
            return ""
        return self._existence.explain(self._observed.model.process(params[None], self._observed.quantities))

    def _observations(self, place: int, paths: Floats, root: Floats | None) -> Floats:
        """One series [B, samples, observations], at its own frequency and not yet scaled."""
        observed = self._observed
        aggregation = observed.aggregations[observed.names[place]]
        level, growth, error = (
            paths[:, observed.cycles[place]],
            observed.growths[place],
            observed.errors[place],
        )
        if growth is not None:
            level = level + np.cumsum(paths[:, growth], axis=-1)
        values = aggregation.apply(level)
        if aggregation.offset:
            values = values + aggregation.offset
        if error is not None and root is not None and self._errors is not None:
            draws = self._errors[..., aggregation.span - 1 :: aggregation.span]
            values = values + np.tensordot(root[:, error], draws, axes=1)
        return values

    def _measured(self, series: Floats, params: Floats) -> Floats:
        """The primitives [samples, c] at one θ, so that a failure in a user's function can name it."""
        try:
            return self.measurement.primitives(series)
        except FunctionError as error:
            where = f"The sample was simulated at {self._observed.model.written(params)}."
            raise FunctionError(f"{error} {where}") from error.__cause__
