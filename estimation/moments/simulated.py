"""Model moments from simulated samples, which are measured exactly as the data are."""

from collections.abc import Mapping, Sequence
from typing import Protocol

import numpy as np

from data_pipeline.arrays import Floats, Ints
from data_pipeline.errors import SettingsError
from data_pipeline.moments.measurement import Measurement
from estimation.moments.function import MomentFunction
from estimation.moments.observed import Link, ObservedSystem, links_for, second_moments
from estimation.solver.compiled import CompiledModel


class SimulatedModel(Protocol):
    """Any model that can be simulated can be estimated."""

    @property
    def name(self) -> str: ...
    @property
    def digest(self) -> str: ...
    @property
    def variables(self) -> tuple[str, ...]: ...
    @property
    def parameters(self) -> tuple[str, ...]: ...
    @property
    def defaults(self) -> Floats: ...

    def draw(self, rng: np.random.Generator, samples: int, periods: int) -> Floats:
        """All the randomness of a simulation. The same draws are used at every θ."""

    def simulate(self, params: Floats, variables: Sequence[str], draws: Floats) -> tuple[Floats, Ints]:
        """params[B, P] -> paths[B, variables, samples, periods] and status[B]."""


class LinearSimulator:
    """A `.mod` model as a simulated one. Each sample starts from the stationary distribution.

    `logs` are the places, among the variables asked for, of those in logs: one may be asked for both ways.
    """

    def __init__(self, model: CompiledModel, logs: Sequence[int] = ()) -> None:
        self._model, self._logs = model, logs
        self.name, self.digest, self.variables = model.name, model.digest, model.variables[: model.declared]
        self.parameters, self.defaults = model.parameters, model.defaults

    def draw(self, rng: np.random.Generator, samples: int, periods: int) -> Floats:
        return rng.standard_normal((len(self._model.states) + periods * len(self._model.shocks), samples))

    def simulate(self, params: Floats, variables: Sequence[str], draws: Floats) -> tuple[Floats, Ints]:
        links = [Link(name, log=place in self._logs) for place, name in enumerate(variables)]
        space = ObservedSystem(self._model, links).solve(params)
        variance, _ = second_moments(space, np.zeros((0, 2), dtype=np.int64), np.zeros((0, 1, 2)))
        space.matrix[space.status != 0] = variance[space.status != 0] = 0
        ns, samples = space.states, draws.shape[1]
        shocks = draws[ns:].reshape(-1, len(self._model.shocks), samples)
        inputs = np.empty((len(params), space.matrix.shape[2], samples))
        inputs[:, :ns] = _square_root(variance) @ draws[:ns]
        paths = np.empty((len(params), len(variables), len(shocks), samples))
        for period, shock in enumerate(shocks):
            inputs[:, ns:] = shock
            outputs = space.matrix @ inputs
            inputs[:, :ns], paths[:, :, period] = outputs[:, :ns], outputs[:, ns:]
        return np.swapaxes(paths, 2, 3), space.status


def _square_root(variance: Floats) -> Floats:
    """A root that moves smoothly with θ: the symmetric one, of the correlation matrix."""
    size = np.sqrt(np.maximum(np.diagonal(variance, axis1=1, axis2=2), 0))[:, :, None]
    safe = np.where(size > 0, size, 1)
    values, vectors = np.linalg.eigh(variance / safe / np.swapaxes(safe, 1, 2))
    roots = np.sqrt(np.maximum(values - 1e-12, 0))  # rounding error in a zero eigenvalue must not show
    return np.asarray(size * (vectors * roots[:, None, :]) @ np.swapaxes(vectors, 1, 2))


class SimulatedMoments(MomentFunction):
    """Autocovariances are averaged over the samples first, and the statistics formed from the averages."""

    def __init__(
        self,
        model: CompiledModel | SimulatedModel,
        measurement: Measurement,
        links: Mapping[str, Link],
        samples: int,
        rng: np.random.Generator,
    ) -> None:
        self.statistics, self.measurement = measurement.statistics, measurement
        if self.statistics.shocks:
            raise SettingsError("Response targets are matched analytically. Use the method gmm.")
        if isinstance(model, CompiledModel):
            logs = [
                place for place, name in enumerate(measurement.names) if name in links and links[name].log
            ]
            model = LinearSimulator(model, logs)
        elif any(link.log for link in links.values()):
            raise SettingsError(f"The variables of {model.name} are deviations and have no logarithm.")
        self._model = model
        self._links = links_for(measurement.names, links, model.variables)
        self._draws = model.draw(rng, samples, measurement.periods)
        self.batch = max(1, 2**20 // (samples * measurement.periods * len(self._links)))

    def samples(self, params: Floats) -> tuple[Floats, Ints]:
        """params[B, P] -> series[B, samples, names, periods] in the units of the data, and status[B]."""
        paths, status = self._model.simulate(params, [link.variable for link in self._links], self._draws)
        series = np.multiply(paths, np.array([link.scale for link in self._links])[:, None, None], order="C")
        series[status != 0] = 0
        return np.swapaxes(series, 1, 2), status

    def primitives(self, params: Floats) -> tuple[Floats, Ints]:
        series, status = self.samples(params)
        return self.measurement.covariances(series).mean(axis=1), status
