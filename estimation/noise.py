"""Measurement errors for the series of any kind of model."""

from collections.abc import Sequence

import numpy as np

from data_pipeline.arrays import Floats, Ints
from data_pipeline.errors import SettingsError
from data_pipeline.moments.quantity import Quantity
from estimation.language.definition import shock_pair
from estimation.model import Ability, Model, Process
from estimation.solver.process import square_root


def with_errors(model: Model, names: Sequence[str]) -> Model:
    """The model with parameters such as "stderr(y)" and "corr(y,c)" after its own. They start at zero.

    y and c may be variables or observables. Names that are parameters already are left as they are.
    """
    new = [name for name in dict.fromkeys(names) if name not in model.parameters]
    return _WithErrors(model, new) if new else model


class _WithErrors(Model):
    """It hands the first columns of each θ to the model inside, and keeps the others."""

    def __init__(self, inner: Model, names: Sequence[str]) -> None:
        for fact in Model.__annotations__:
            setattr(self, fact, getattr(inner, fact))
        self._inner, self._count = inner, len(inner.parameters)
        pairs = {name: pair for name in names if (pair := shock_pair(name))}
        self.noisy = tuple(
            dict.fromkeys([*inner.noisy, *(series for pair in pairs.values() for series in pair)])
        )
        pairs = {f"stderr({x})": (x, x) for x in self.noisy[len(inner.noisy) :]} | pairs
        self._entries = [(self.noisy.index(x), self.noisy.index(y)) for x, y in pairs.values()]
        for name, (x, y) in pairs.items():
            if x != y and f"corr({y},{x})" in (*pairs, *inner.parameters):
                raise SettingsError(f"{name} and corr({y},{x}) are one parameter. Write it one way.")
            if name.startswith("corr") and x == y:
                raise SettingsError(f"{name} needs two different series.")
        self.parameters = (*inner.parameters, *pairs)
        self.steady_names = (*inner.steady_names, *pairs)
        self.defaults = np.append(inner.defaults, np.zeros(len(pairs)))

    def noise_root(self, params: Floats) -> Floats:
        """NaN where no errors could have these correlations."""
        own, k = self._inner.noise_root(params[:, : self._count]), len(self._inner.noisy)
        covariance = np.zeros((len(params), len(self.noisy), len(self.noisy)))
        entries = list(zip(self._entries, params[:, self._count :].T, strict=True))
        if all(i == j >= k for i, j in self._entries):  # the new errors are independent of all others
            root = np.zeros_like(covariance)
            root[:, :k, :k] = own
            for (i, _), value in entries:
                root[:, i, i] = value
            return root
        covariance[:, :k, :k] = own @ own.mT
        for (i, j), value in entries:
            if i == j:
                covariance[:, i, i] = value**2
        sizes = np.sqrt(np.diagonal(covariance, axis1=1, axis2=2))
        for (i, j), value in entries:
            if i != j:
                covariance[:, i, j] = covariance[:, j, i] = value * sizes[:, i] * sizes[:, j]
        root = square_root(np.nan_to_num(covariance))
        valid = np.abs(root @ root.mT - covariance) <= 1e-9 * sizes[:, None] * sizes[:, :, None]
        return np.where(valid.all(axis=(1, 2), keepdims=True), root, np.nan)

    def can(self, ability: Ability) -> bool:
        return self._inner.can(ability)

    def is_gaussian(self) -> bool:
        return self._inner.is_gaussian()

    def position(self, parameter: str) -> int:
        return (
            self._inner.position(parameter)
            if parameter in self._inner.parameters
            else super().position(parameter)
        )

    def parameters_read(self) -> list[int]:
        return [*self._inner.parameters_read(), *range(self._count, len(self.parameters))]

    def steady_values(self, names: Sequence[str], params: Floats) -> Floats:
        values = dict(zip(self.parameters[self._count :], params[:, self._count :].T, strict=True))
        if others := [name for name in names if name not in values]:
            values.update(
                zip(others, self._inner.steady_values(others, params[:, : self._count]).T, strict=True)
            )
        return np.array([values[name] for name in names]).reshape(len(names), len(params)).T

    def process(self, params: Floats, quantities: Sequence[Quantity]) -> Process:
        return self._inner.process(params[:, : self._count], quantities)

    def draw(self, rng: np.random.Generator, samples: int, periods: int) -> Floats:
        return self._inner.draw(rng, samples, periods)

    def paths(self, params: Floats, quantities: Sequence[Quantity], draws: Floats) -> tuple[Floats, Ints]:
        return self._inner.paths(params[:, : self._count], quantities, draws)

    def innovations(self, draws: Floats) -> Floats:
        return self._inner.innovations(draws)
