"""Each model covariance is a weighted sum of autocovariances. These are the weights.

All return [covariances, lags, 2]: the weights on Cov(x[t], y[t-j]) and on Cov(y[t], x[t-j]).
"""

from collections.abc import Mapping, Sequence

import numpy as np

from data_pipeline.arrays import Floats
from data_pipeline.moments.filters import Filter
from data_pipeline.moments.measurement import Measurement
from data_pipeline.moments.statistics import Covariance

_FREQUENCIES = 2**14


def population_weights(covariances: Sequence[Covariance]) -> Floats:
    weights = np.zeros((len(covariances), 1 + max((c.lag for c in covariances), default=0), 2))
    for row, covariance in zip(weights, covariances, strict=True):
        row[covariance.lag, 0] = 1
    return weights


def finite_sample_weights(covariances: Sequence[Covariance], measurement: Measurement) -> Floats:
    """The expected sample covariance of filtered series: the diagonal sums of Mx[k:]' My[:n-k] / n."""
    periods, n = measurement.periods, measurement.observations
    transposed = {name: measurement.cycle(name, np.eye(periods)) for name in measurement.names}
    distance = np.subtract.outer(np.arange(periods), np.arange(periods)).ravel() % (2 * periods)
    weights = np.zeros((len(covariances), 2 * periods))
    for row, (x, y, lag) in zip(weights, covariances, strict=True):
        P = transposed[x][:, lag:] @ transposed[y][:, : n - lag].T / n
        row[:] = np.bincount(distance, P.ravel(), 2 * periods)
    return _fold(weights)


def infinite_sample_weights(covariances: Sequence[Covariance], filters: Mapping[str, Filter]) -> Floats:
    """The covariance of series filtered over an infinite sample, from the filters' frequency responses."""
    frequencies = 2 * np.pi * np.arange(_FREQUENCIES) / _FREQUENCIES
    response = {name: filter.response(frequencies) for name, filter in filters.items()}
    weights = np.zeros((len(covariances), _FREQUENCIES))
    for row, (x, y, lag) in zip(weights, covariances, strict=True):
        row[:] = np.roll(np.fft.fft(response[x] * response[y].conj()).real / _FREQUENCIES, lag)
    weights[np.abs(weights) < 1e-15] = 0
    return _fold(weights)


def _fold(circular: Floats) -> Floats:
    """From weights on lags 0, 1, ..., -2, -1 to the two-sided layout, less trailing zeros."""
    half = circular.shape[1] // 2
    weights = np.zeros((len(circular), half, 2))
    weights[:, :, 0] = circular[:, :half]
    weights[:, 1:, 1] = circular[:, :half:-1]
    last = np.flatnonzero(weights.any(axis=(0, 2))).max(initial=0)
    return np.ascontiguousarray(weights[:, : last + 1])
