"""How statistics are measured on a sample. Real and simulated samples go through the same code."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from data_pipeline.arrays import Floats
from data_pipeline.moments.filters import Filter, residuals
from data_pipeline.moments.statistics import Covariance, Response, Statistics


class Measured(NamedTuple):
    values: Floats  # [..., k]
    covariance: Floats  # [..., k, k], of the values


@dataclass(frozen=True)
class Measurement:
    """Statistics, the filter of each series, and the length of the sample.

    Arrays of series are [..., len(names), periods]. All cycles cover the same dates: those that
    every filter keeps.
    """

    statistics: Statistics
    filters: Mapping[str, Filter] = field(repr=False)  # may name more series than the statistics use
    periods: int
    projection_lags: int = 2

    @cached_property
    def names(self) -> tuple[str, ...]:
        return self.statistics.variables + self.statistics.shocks

    @cached_property
    def kept(self) -> slice:
        """The part of the sample that the cycles cover."""
        first, last = (max(lost) for lost in zip(*(f.lost for f in self.filters.values()), strict=True))
        return slice(first, self.periods - last)

    @property
    def observations(self) -> int:
        return int(self.kept.stop - self.kept.start)

    def cycle(self, name: str, series: Floats) -> Floats:
        """series[..., periods] -> its cycle[..., observations], with mean zero."""
        start = self.kept.start - self.filters[name].lost[0]
        cycle = self.filters[name].apply(series)[..., start : start + self.observations]
        return np.asarray(cycle - cycle.mean(axis=-1, keepdims=True))

    def cycles(self, series: Floats) -> Floats:
        return np.stack([self.cycle(name, series[..., i, :]) for i, name in enumerate(self.names)], axis=-2)

    def terms(self, cycles: Floats) -> Floats:
        """cycles -> [..., primitives, observations], whose means over time are the primitives."""
        series = dict(zip(self.names, np.moveaxis(cycles, -2, 0), strict=True))
        n = cycles.shape[-1]
        terms = np.zeros((*cycles.shape[:-2], len(self.statistics.primitives), n))
        for row, p in zip(np.moveaxis(terms, -2, 0), self.statistics.primitives, strict=True):
            if isinstance(p, Covariance):
                np.multiply(series[p.x][..., p.lag :], series[p.y][..., : n - p.lag], out=row[..., p.lag :])
            else:
                row[...] = self._projection(p, series)
        return terms

    def from_terms(self, terms: Floats) -> Measured:
        """The statistics, with their Newey-West covariance by the delta method."""
        primitives = terms.mean(axis=-1)
        with np.errstate(invalid="ignore", over="ignore"):
            influence = self.statistics.gradient(primitives) @ (terms - primitives[..., None])
            return Measured(self.statistics.evaluate(primitives), newey_west(influence))

    def measure(self, series: Floats) -> Measured:
        return self.from_terms(self.terms(self.cycles(series)))

    def covariances(self, series: Floats) -> Floats:
        """series -> primitives[..., c], without the terms behind them: the quick way for simulations."""
        cycles = {name: self.cycle(name, series[..., i, :]) for i, name in enumerate(self.names)}
        n = self.observations
        pairs = (p for p in self.statistics.primitives if isinstance(p, Covariance))
        sums = [np.vecdot(cycles[x][..., lag:], cycles[y][..., : n - lag]) for x, y, lag in pairs]
        return np.asarray(np.stack(sums, axis=-1) / n)

    def _projection(self, response: Response, series: Mapping[str, Floats]) -> Floats:
        """A local projection, per standard deviation of the shock: its estimate plus its influence.

        x[t + horizon] is regressed on the shock at t, given lags of x and of the shock.
        """
        x, shock, lags = series[response.x], series[response.shock], self.projection_lags
        n = x.shape[-1]
        end = n - response.lag
        controls = [z[..., lags - lag : end - lag] for z in (x, shock) for lag in range(1, lags + 1)]
        pair = np.stack([x[..., lags + response.lag :], shock[..., lags:end]], axis=-2)
        regressors = np.stack(controls, axis=-2) if controls else pair[..., :0, :]
        outcome, surprise = np.moveaxis(residuals(pair, regressors), -2, 0)
        surprise = surprise / surprise.std(axis=-1, keepdims=True)
        estimate = (outcome * surprise).mean(axis=-1, keepdims=True)
        terms = np.repeat(estimate, n, axis=-1)
        terms[..., lags:end] += (outcome * surprise - estimate * (1 + surprise**2) / 2) * n / (end - lags)
        return terms


def newey_west(deviations: Floats) -> Floats:
    """The covariance [..., k, k] of the mean of deviations[..., k, T], with Bartlett weights."""
    n = deviations.shape[-1]
    lags = int(4 * (n / 100) ** (2 / 9))
    distance = np.abs(np.subtract.outer(np.arange(n), np.arange(n)))
    smoothed = deviations.reshape(-1, n) @ np.maximum(1 - distance / (lags + 1), 0)
    return np.asarray(smoothed.reshape(deviations.shape) @ np.swapaxes(deviations, -1, -2) / n**2)
