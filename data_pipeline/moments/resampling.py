"""Other samples that history might have dealt, and the targets that they would have given."""

from collections.abc import Mapping
from math import sqrt
from typing import NamedTuple

import numpy as np

from data_pipeline.arrays import Floats
from data_pipeline.errors import SettingsError
from data_pipeline.moments.sieve import Sieve
from data_pipeline.moments.targets import Targets


class Draws(NamedTuple):
    values: Floats  # [draws, k]
    covariance: Floats  # [draws, k, k]
    fixed: Mapping[str, Floats]  # each first-moment parameter, [draws]


def block_length(observations: int) -> int:
    return round(sqrt(observations))


class Resampler:
    """Draws targets and first moments together, so that they keep their correlation.

    `block` joins circular blocks of the lagged products, which are built first so that no product
    spans a joint. `sieve` simulates a fitted vector autoregression. Typed-in targets are drawn from
    a normal distribution with their covariance.
    """

    def __init__(self, targets: Targets, method: str, rng: np.random.Generator) -> None:
        self._targets, self._sieve = targets, None
        if targets.sample is None:
            return
        self._measurement = targets.sample.measurement(targets.statistics)
        self._first = targets.sample.first_moments
        series = np.array(list(self._first.series.values()) if self._first else [])
        series = series.reshape(-1, targets.sample.periods)
        self._means = series.mean(axis=1)
        kept = series[:, self._measurement.kept]
        self._deviations = kept - kept.mean(axis=1, keepdims=True)
        cycles = targets.sample.cycles(self._measurement)
        self._terms = self._measurement.terms(cycles)
        self._row_means, self._shift = cycles.mean(axis=1, keepdims=True), np.zeros(len(targets.values))
        if method == "sieve":
            check_sieve(targets)
            self._sieve = Sieve(np.vstack([cycles - self._row_means, self._deviations]), rng)
        if self._sieve or self._measurement.functions:
            # The autoregression's moments are not quite the sample's, nor are a function's across joints.
            pilot = [self._measurement.term_means(self._resampled(rng, 100)[0]) for _ in range(10)]
            values = self._measurement.statistics.evaluate(np.concatenate(pilot))
            self._shift = targets.values - np.nanmean(values, axis=0)

    def draw(self, rng: np.random.Generator, count: int) -> Draws:
        if self._targets.sample is None:
            known = np.asarray(self._targets.covariance)
            values = rng.multivariate_normal(self._targets.values, known, count, method="eigh")
            return Draws(values, np.broadcast_to(known, (count, *known.shape)), {})
        terms, deviations = self._resampled(rng, count)
        values, covariance = self._measurement.from_terms(terms)
        values = values + self._shift
        if self._first is None:
            return Draws(values, covariance, {})
        means = dict(zip(self._first.series, (self._means + deviations).T, strict=True))
        fixed = self._first.rule(means)
        return Draws(values, covariance, {name: fixed[name] for name in self._first.parameters})

    def _resampled(self, rng: np.random.Generator, count: int) -> tuple[Floats, Floats]:
        """Terms [count, primitives, periods], and how far the first moments' means move [count, series]."""
        return self._from_sieve(self._sieve, rng, count) if self._sieve else self._from_blocks(rng, count)

    def _from_blocks(self, rng: np.random.Generator, count: int) -> tuple[Floats, Floats]:
        n = self._terms.shape[1]
        length = block_length(n)
        starts = rng.integers(n, size=(count, -(-n // length), 1))
        dates = ((starts + np.arange(length)) % n).reshape(count, -1)[:, :n]
        return np.swapaxes(self._terms[:, dates], 0, 1), self._deviations[:, dates].mean(axis=2).T

    def _from_sieve(self, sieve: Sieve, rng: np.random.Generator, count: int) -> tuple[Floats, Floats]:
        paths = sieve.simulate(rng, count)
        means = paths.mean(axis=2)
        # Cycles come first and have mean zero in every sample. The products after them keep their means.
        cycles, rows = len(self._measurement.names), len(self._row_means)
        paths[:, :cycles] -= means[:, :cycles, None]
        paths[:, cycles:rows] += self._row_means[cycles:]
        return self._measurement.terms(paths[:, :rows]), means[:, rows:]


def check_sieve(targets: Targets) -> None:
    """Refuse targets that a fitted autoregression cannot stand in for."""
    if targets.sample is None:
        return
    measurement = targets.sample.measurement(targets.statistics)
    if measurement.functions:
        raise SettingsError(
            "The sieve draws from a linear autoregression, which lacks the kinks and limits that a Python "
            "function may measure. Use the block bootstrap."
        )
    if max(measurement.statistics.spans) > measurement.span:
        raise SettingsError(
            "The sieve fits one autoregression, so it needs series of one frequency. Use the block bootstrap."
        )
