"""One estimation problem: a model, its free parameters, the targets, and how the two are compared."""

import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from data_pipeline.arrays import Floats
from data_pipeline.cautions import Caution
from data_pipeline.errors import SettingsError
from data_pipeline.moments.filters import Filter
from data_pipeline.moments.measurement import Measurement
from data_pipeline.moments.statistics import Statistics
from data_pipeline.moments.targets import Sample, Targets
from estimation.model import Ability, Model
from estimation.moments.analytic import AnalyticMoments, needs_simulation
from estimation.moments.cautions import moment_cautions, trend_cautions
from estimation.moments.function import MomentFunction
from estimation.moments.observed import Link, Observed
from estimation.moments.simulated import SimulatedMoments
from estimation.parameters import FreeParameter

_GUESSES = 32
_LONG_SAMPLE = 1000  # periods to simulate for typed-in targets, if there is no other way to match them


@dataclass(frozen=True)
class Estimator:
    """SMM draws `simulations` samples: as long as the data, or `periods` long for typed-in targets.

    With `evaluate`, nothing is estimated. `stages`, if any, replace `weights`: one search for each.
    """

    method: str = "gmm"
    model_moments: str = "filtered"
    weights: str | Floats = "diagonal"
    simulations: int = 50
    starts: int = 256
    seed: int = 0
    evaluate: bool = False
    stages: tuple[str | Floats, ...] = ()
    periods: int | None = None

    def rng(self, purpose: str, piece: int = 0) -> np.random.Generator:
        """A stream of its own for each use of randomness, so that none shifts another's draws."""
        return np.random.default_rng([self.seed, zlib.crc32(purpose.encode()), piece])

    @property
    def variance_factor(self) -> float:
        """What simulation error adds to the variance of the estimates."""
        return 1 + 1 / self.simulations if self.method == "smm" else 1.0


@dataclass(frozen=True)
class Study:
    """`params` holds every parameter of the model: fixed values, and first guesses for the free ones.

    `dependent`, `constraints` and `derived` are the user's own arithmetic, which the search and inference
    read.
    """

    model: Model
    params: Floats
    free: tuple[FreeParameter, ...]
    targets: Targets
    links: Mapping[str, Link] = field(default_factory=dict)
    estimator: Estimator = field(default_factory=Estimator)
    dependent: Mapping[str, str] = field(default_factory=dict)
    constraints: tuple[str, ...] = ()
    derived: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        statistics = self.targets.statistics
        names = [parameter.name for parameter in self.free]
        if not names and not self.estimator.evaluate:
            raise SettingsError("No parameter is left to estimate. Free at least one.")
        for position, formula in enumerate(statistics.formulas):
            if (first := statistics.formulas.index(formula)) < position:
                raise SettingsError(
                    f"The targets {statistics.names[first]} and {statistics.names[position]} are the same. "
                    "Keep one."
                )
        if len(statistics.names) < len(names) and not self.estimator.evaluate:
            raise SettingsError(
                f"There are fewer targets ({', '.join(statistics.names)}) than parameters to estimate "
                f"({', '.join(names)}). Add targets, or fix {len(names) - len(statistics.names)} of the "
                "parameters."
            )

    def moments(self, statistics: Statistics) -> MomentFunction:
        """The model's side of any statistics, under this study's method and filters."""
        estimator, population = self.estimator, self.estimator.model_moments == "population"
        if estimator.method != "smm":
            return self._analytic(statistics, population)
        if population:
            return self._one_long_simulation(statistics)
        return self.simulated(statistics, estimator.simulations, "moments")

    def population_moments(self, statistics: Statistics) -> MomentFunction:
        """Unfiltered moments, of series that the data need not have. Simulated only if they must be."""
        if self.model.can(Ability.MOMENTS) and not any(map(needs_simulation, statistics.primitives)):
            return AnalyticMoments(self.model, statistics, self.links, None, self.targets.aggregations)
        measurement = self._without_data(statistics, {}, _LONG_SAMPLE)
        rng = self.estimator.rng("population")
        return SimulatedMoments(self.model, measurement, self.links, self.estimator.simulations, rng)

    def simulated(self, statistics: Statistics, samples: int, purpose: str) -> SimulatedMoments:
        measurement = self._measurement(statistics)
        return SimulatedMoments(self.model, measurement, self.links, samples, self.estimator.rng(purpose))

    @property
    def can_simulate(self) -> bool:
        """Whether the model can produce samples like the data."""
        return self.targets.sample is not None

    def responses(self, names: Sequence[str], params: Floats, periods: int) -> Floats:
        """[B, periods, names, shocks] in the data's units, trends included, and in the model's periods."""
        observed = Observed(self.model, names, self.links)
        pieces = np.split(params, range(self.model.batch, len(params), self.model.batch))
        processes = (self.model.process(piece, observed.quantities) for piece in pieces)
        return np.concatenate([observed.responses(process, periods) for process in processes])

    def variance_shares(self, name: str, params: Floats) -> dict[str, float]:
        """By shock, and for any measurement error, the share of a series' variance at params[P].

        It is the variance that GMM sees. Under SMM it is the population's, or else that of the filtered
        series. There are no shares above first order, and they are NaN where there is no variance.
        """
        if not self.model.can(Ability.MOMENTS):
            return {}
        variance = Statistics([f"var({name})"])
        population = self.estimator.method == "smm" or self.estimator.model_moments == "population"
        parts = self._analytic(variance, population).by_source(params)
        is_linear = self.targets.filters.get(name, Filter("none")).is_linear
        if self.estimator.method == "smm" and is_linear and np.isnan(list(parts.values())).any():
            parts = self._analytic(variance, population=False).by_source(params)
        total = sum(part[0] for part in parts.values()) or np.nan
        return {source: float(part[0] / total) for source, part in parts.items()}

    def cautions(self) -> list[Caution]:
        """What is doubtful in how the targets meet the model."""
        of_trends = trend_cautions(self.model, self.links, self.params)
        return moment_cautions(self.model, self.targets, self.links) + of_trends

    def _analytic(self, statistics: Statistics, population: bool) -> AnalyticMoments:
        targets = self.targets
        seen = (
            targets.sample.measurement(statistics) if targets.sample and not population else targets.filters
        )
        start = None if self.dependent else self._guesses()  # dependent parameters are not filled in yet
        return AnalyticMoments(
            self.model, statistics, self.links, seen, targets.aggregations, population, start
        )

    def _guesses(self) -> Floats:
        """[n, P]: the first guess, and then others around it, for a model that does not solve there."""
        rows, rng = np.tile(self.params, (_GUESSES, 1)), self.estimator.rng("guesses")
        for free in self.free:
            values = rows[1:, self.model.parameters.index(free.name)]
            spread = values * np.exp(rng.standard_normal(len(values)))
            values[:] = np.where((free.lower < spread) & (spread < free.upper), spread, values)
        return rows

    def _measurement(self, statistics: Statistics) -> Measurement:
        if self.targets.sample is not None:
            return self.targets.sample.measurement(statistics)
        periods = self.estimator.periods
        has_closed_forms = not any(map(needs_simulation, self.targets.statistics.primitives))
        if periods is None and self.model.can(Ability.MOMENTS) and has_closed_forms:
            raise SettingsError(
                "Typed-in targets have no sample to simulate. Use the method gmm, or give periods, the "
                "length of the sample that they came from."
            )
        return self._without_data(statistics, self.targets.filters, periods or _LONG_SAMPLE)

    def _without_data(
        self, statistics: Statistics, filters: Mapping[str, Filter], periods: int
    ) -> Measurement:
        names = statistics.variables + statistics.shocks
        own = {name: filters.get(name, Filter("none")) for name in names}
        blank = Sample(dict.fromkeys(names, np.zeros(periods)), own, aggregations=self.targets.aggregations)
        return blank.measurement(statistics)

    def _one_long_simulation(self, statistics: Statistics) -> SimulatedMoments:
        """As Dynare's SMM has it: one sample, `simulations` times as long as the data."""
        measurement = self._measurement(statistics)
        if measurement.seasons or any(measurement.filters[name].kind != "none" for name in measurement.names):
            raise SettingsError(
                "Simulated moments of filtered data are always filtered. Population moments need the method "
                "gmm."
            )
        longer = replace(measurement, periods=measurement.periods * self.estimator.simulations)
        return SimulatedMoments(self.model, longer, self.links, 1, self.estimator.rng("moments"))
