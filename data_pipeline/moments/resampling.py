"""Other samples that history might have dealt, and the targets that they would have given."""

from collections.abc import Mapping
from math import sqrt
from typing import NamedTuple

import numpy as np

from data_pipeline.arrays import Floats
from data_pipeline.moments.measurement import Measured
from data_pipeline.moments.sieve import Sieve
from data_pipeline.moments.targets import Targets

RESAMPLING = ("block", "sieve")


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
        if method == "sieve":
            self._sieve = Sieve(np.vstack([cycles, self._deviations]), rng)
            # The autoregression's moments are not quite the sample's: draws are centred on the latter.
            pilot = np.concatenate([self._from_sieve(self._sieve, rng, 100)[0].values for _ in range(10)])
            self._shift = targets.values - np.nanmean(pilot, axis=0)

    def draw(self, rng: np.random.Generator, count: int) -> Draws:
        if self._targets.sample is None:
            known = np.asarray(self._targets.covariance)
            values = rng.multivariate_normal(self._targets.values, known, count, method="eigh")
            return Draws(values, np.broadcast_to(known, (count, *known.shape)), {})
        if self._sieve is None:
            (values, covariance), deviations = self._from_blocks(rng, count)
        else:
            (values, covariance), deviations = self._from_sieve(self._sieve, rng, count)
            values = values + self._shift
        if self._first is None:
            return Draws(values, covariance, {})
        means = dict(zip(self._first.series, (self._means + deviations).T, strict=True))
        fixed = self._first.rule(means)
        return Draws(values, covariance, {name: fixed[name] for name in self._first.parameters})

    def _from_blocks(self, rng: np.random.Generator, count: int) -> tuple[Measured, Floats]:
        n = self._terms.shape[1]
        length = block_length(n)
        starts = rng.integers(n, size=(count, -(-n // length), 1))
        dates = ((starts + np.arange(length)) % n).reshape(count, -1)[:, :n]
        terms = np.swapaxes(self._terms[:, dates], 0, 1)
        return self._measurement.from_terms(terms), self._deviations[:, dates].mean(axis=2).T

    def _from_sieve(self, sieve: Sieve, rng: np.random.Generator, count: int) -> tuple[Measured, Floats]:
        paths = sieve.simulate(rng, count)
        means = paths.mean(axis=2)
        own = len(self._measurement.names)
        terms = self._measurement.terms(paths[:, :own] - means[:, :own, None])
        return self._measurement.from_terms(terms), means[:, own:]
