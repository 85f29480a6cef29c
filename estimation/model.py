"""What the estimator knows of a model: what it is made of, and what it can do.

Nothing above this module asks what class a model is. There are four kinds: linear (`solver.linear`),
pruned, learning, and a simulator written in Python. A model describes *quantities*, which are arithmetic
on its variables such as `y` or `log(c/y)`. Trends, noise, aggregation, filters and statistics are added by
`estimation.moments`, in the same way for every kind.

Shapes: B values of θ, P parameters, Q quantities.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from copy import copy
from enum import Enum

import numpy as np

from data_pipeline.arrays import Floats, Ints
from data_pipeline.cautions import Caution
from data_pipeline.errors import ModelError, SettingsError, suggest
from data_pipeline.moments.quantity import Quantity
from estimation.language.definition import Estimated, Label, Requested, Trend
from estimation.status import Status


class Ability(Enum):
    """What a model may be able to do beyond simulation, which every model can do."""

    MOMENTS = "analytic moments"  # `process` gives means and autocovariances
    RESPONSES = "responses to shocks"  # `process` gives responses, and `innovations` the simulated shocks
    STEADY_STATE = "steady state"  # `steady_values` works


class Process(ABC):
    """Some quantities of a model that is solved at a batch of θ. A row that failed may hold anything."""

    status: Ints  # [B]; a unit root is no failure
    unit_roots: Ints  # [B, Q]: `status.STATIONARY`, SINGLE_ROOT or INTRACTABLE

    @abstractmethod
    def means(self) -> Floats:
        """[B, Q]. That of a quantity with a unit root means nothing."""

    @abstractmethod
    def drifts(self) -> Floats:
        """[B, Q]: the mean change per period."""

    @abstractmethod
    def autocovariances(self, pairs: Ints, weights: Floats) -> Floats:
        """[B, c]: for (x, y) = pairs[c], Σ_j w[c, j, 0] Cov(x[t], y[t-j]) + w[c, j, 1] Cov(y[t], x[t-j]).

        x and y are places among the quantities. w = weights[c, lags, 2], and w[c, 0, 1] is zero.
        For a quantity with a single unit root, the weights must be those of a filter that removes constants.
        """

    @abstractmethod
    def responses(self, periods: int) -> Floats:
        """[B, periods, Q, shocks], from impact, to one standard deviation of each shock."""

    def without_unit_roots(self) -> "Process":
        """The process in which a row with a unit root has failed, so that no work need be spent on it."""
        process = copy(self)
        process.status = np.where(self.unit_roots.any(axis=1), Status.UNIT_ROOT, self.status)
        return process

    def of_shock(self, shock: int) -> "Process | None":
        """The process with this shock alone, if covariances are the sums of such parts."""
        return None


class Model:
    """A model of any kind. It must be picklable, hashable, and safe to call from several threads."""

    name: str
    digest: str  # changes whenever the model's numbers could
    variables: tuple[str, ...]  # the `declared` ones first, then auxiliaries
    declared: int
    shocks: tuple[str, ...]
    parameters: tuple[str, ...]  # the columns of params[B, P]
    defaults: Floats  # [P], NaN where the model gives no value
    derived: frozenset[str]  # parameters that the model computes at each θ, which cannot be set
    computed_from: Mapping[str, tuple[str, ...]]  # parameters computed once from others
    estimated: tuple[Estimated, ...]
    labels: Mapping[str, Label]
    requested: Requested
    notices: tuple[str, ...]
    warnings: tuple[Caution, ...]
    steady_names: tuple[str, ...]  # what `steady_values` knows
    trends: Mapping[str, Trend]  # of the variables that are declared with a deflator
    constants: frozenset[str]  # variables that plainly never move, such as a fixed rate of growth
    noisy: tuple[str, ...]  # the series that have a measurement error
    batch: int  # the most values of θ to work on at once

    @property
    def declared_variables(self) -> tuple[str, ...]:
        return self.variables[: self.declared]

    def can(self, ability: Ability) -> bool:
        return False

    def is_gaussian(self) -> bool:
        """Whether every series is normal at every θ."""
        return False

    def position(self, parameter: str) -> int:
        """The column of a parameter that may be set or estimated."""
        if parameter not in self.parameters:
            advice = suggest(parameter, self.parameters)
            raise SettingsError(f"{self.name} has no parameter {parameter}. {advice}")
        return self.parameters.index(parameter)

    def shock_position(self, shock: str) -> int:
        if shock not in self.shocks:
            raise SettingsError(f"The model has no shock '{shock}'. {suggest(shock, self.shocks)}")
        return self.shocks.index(shock)

    def written(self, params: Floats) -> str:
        """params[P] as a message gives them."""
        return ", ".join(
            f"{name} = {value:.10g}" for name, value in zip(self.parameters, params, strict=True)
        )

    def parameters_read(self) -> list[int]:
        """The columns of the parameters whose given values matter."""
        return list(range(len(self.parameters)))

    def steady_values(self, names: Sequence[str], params: Floats) -> Floats:
        """[B, names]: variables and parameters at the steady state."""
        raise ModelError(f"{self.name} has no steady state to take {', '.join(names)} from.")

    def noise_root(self, params: Floats) -> Floats:
        """R [B, noisy, noisy], such that R R' is the covariance of the measurement errors."""
        return np.zeros((len(params), 0, 0))

    def process(self, params: Floats, quantities: Sequence[Quantity]) -> Process:
        """Solve at each row of params[B, P]."""
        raise SettingsError(f"{self.name} has no analytic moments. Use the method smm.")

    def draw(self, rng: np.random.Generator, samples: int, periods: int) -> Floats:
        """All the randomness of a simulation, in any layout. The same draws are used at every θ."""
        raise NotImplementedError

    def paths(self, params: Floats, quantities: Sequence[Quantity], draws: Floats) -> tuple[Floats, Ints]:
        """paths[B, Q, samples, periods], means included, and status[B].

        Each sample starts from the stationary distribution, or after a burn-in. A quantity with a lag of
        j may hold anything in the first j periods: callers ask for that many more.
        """
        raise NotImplementedError

    def innovations(self, draws: Floats) -> Floats:
        """[shocks, samples, periods]: the standard normal shocks behind `paths`."""
        raise SettingsError(f"{self.name} has no shocks that a response could be measured to.")


class SimulatedModel(Model):
    """A model that can only be simulated. A subclass gives `draw` and `simulate`."""

    def __init__(
        self, name: str, digest: str, variables: Sequence[str], defaults: Mapping[str, float]
    ) -> None:
        self.name, self.digest = name, digest
        self.variables, self.declared = tuple(variables), len(variables)
        self.parameters, self.defaults = tuple(defaults), np.array(list(defaults.values()), dtype=float)
        self.shocks = self.estimated = self.notices = self.warnings = self.steady_names = ()
        self.derived, self.computed_from, self.labels = frozenset(), {}, {}
        self.requested, self.trends, self.constants = Requested(), {}, frozenset()
        self.noisy, self.batch = (), 2048

    def simulate(self, params: Floats, variables: Sequence[str], draws: Floats) -> tuple[Floats, Ints]:
        """paths[B, variables, samples, periods] and status[B]."""
        raise NotImplementedError

    def paths(self, params: Floats, quantities: Sequence[Quantity], draws: Floats) -> tuple[Floats, Ints]:
        read = dict.fromkeys(name for quantity in quantities for name in quantity.names)
        names = [name for name in read if name in self.variables]
        paths, status = self.simulate(params, names, draws)
        if list(quantities) == [Quantity(name) for name in names]:
            return paths, status
        shape = paths.shape[:1] + paths.shape[2:]
        constant = (np.broadcast_to(column[:, None, None], shape) for column in params.T)
        series = dict(zip(self.parameters, constant, strict=True))
        series.update(zip(names, np.swapaxes(paths, 0, 1), strict=True))
        return np.stack([quantity.on_series(series) for quantity in quantities], axis=1), status
