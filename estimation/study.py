"""One estimation problem: a model, its free parameters, the targets, and how the two are compared."""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from data_pipeline.arrays import Floats
from data_pipeline.errors import SettingsError
from data_pipeline.moments.statistics import Statistics
from data_pipeline.moments.targets import Targets
from estimation.moments.analytic import AnalyticMoments
from estimation.moments.function import MomentFunction
from estimation.moments.observed import Link
from estimation.moments.simulated import SimulatedModel, SimulatedMoments
from estimation.parameters import FreeParameter
from estimation.solver.compiled import CompiledModel


@dataclass(frozen=True)
class Estimator:
    method: str = "gmm"
    model_moments: str = "filtered"
    weights: str | Floats = "diagonal"
    simulations: int = 50
    starts: int = 256
    seed: int = 0
    evaluate: bool = False
    stages: tuple[str | Floats, ...] = ()

    def rng(self, purpose: str, piece: int = 0) -> np.random.Generator:
        """A stream of its own for each use of randomness, so that none shifts another's draws."""
        return np.random.default_rng([self.seed, zlib.crc32(purpose.encode()), piece])

    @property
    def variance_factor(self) -> float:
        """What simulation error adds to the variance of the estimates."""
        return 1 + 1 / self.simulations if self.method == "smm" else 1.0


@dataclass(frozen=True)
class Study:
    """`params` holds every parameter of the model: fixed values, and first guesses for the free ones."""

    model: CompiledModel | SimulatedModel
    params: Floats
    free: tuple[FreeParameter, ...]
    targets: Targets
    links: Mapping[str, Link] = field(default_factory=dict)
    estimator: Estimator = field(default_factory=Estimator)
    dependent: Mapping[str, str] = field(default_factory=dict)
    constraints: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        statistics = self.targets.statistics
        names = [parameter.name for parameter in self.free]
        if not names:
            raise SettingsError("No parameter is left to estimate. Free at least one.")
        for position, formula in enumerate(statistics.formulas):
            if (first := statistics.formulas.index(formula)) < position:
                raise SettingsError(
                    f"The targets {statistics.names[first]} and {statistics.names[position]} are the same. "
                    "Keep one."
                )
        if len(statistics.names) < len(names):
            raise SettingsError(
                f"There are fewer targets ({', '.join(statistics.names)}) than parameters to estimate "
                f"({', '.join(names)}). Add targets, or fix {len(names) - len(statistics.names)} of the "
                "parameters."
            )

    def moments(self, statistics: Statistics) -> MomentFunction:
        """The model's side of any statistics, under this study's method and filters."""
        estimator, sample = self.estimator, self.targets.sample
        if estimator.method == "smm":
            if estimator.model_moments == "population":
                raise SettingsError(
                    "Simulated moments are always filtered. Population moments need the method gmm."
                )
            return self.simulated(statistics, estimator.simulations, "moments")
        if not isinstance(self.model, CompiledModel):
            raise SettingsError(f"{self.model.name} has no analytic moments. Use the method smm.")
        if estimator.model_moments == "population":
            return AnalyticMoments(self.model, statistics, self.links)
        if sample is None:
            filters = {
                name: self.targets.filters[name] for name in statistics.variables if self.targets.filters
            }
            return AnalyticMoments(self.model, statistics, self.links, filters)
        measurement = sample.measurement(statistics)
        if not all(sample.filters[name].is_linear for name in measurement.names):
            raise SettingsError(
                "Hamilton's filter is not linear, so the model has no analytic moments under it. "
                "Use the method smm (--method smm)."
            )
        return AnalyticMoments(self.model, statistics, self.links, measurement)

    def simulated(self, statistics: Statistics, samples: int, purpose: str) -> SimulatedMoments:
        if self.targets.sample is None:
            raise SettingsError("Typed-in targets have no sample to simulate. Use the method gmm.")
        measurement = self.targets.sample.measurement(statistics)
        return SimulatedMoments(self.model, measurement, self.links, samples, self.estimator.rng(purpose))

    @property
    def can_simulate(self) -> bool:
        """Whether the model can produce samples like the data."""
        return self.targets.sample is not None and not self.targets.statistics.shocks
