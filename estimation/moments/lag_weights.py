"""The covariance of two filtered series, as a weighted sum of the model's autocovariances.

Aggregation, seasonal adjustment and the linear filters are matrices in front of one another. If the data
see M x and N y, with n rows each, their expected sample covariance at lag k is

    Σ_(s,t) P[s, t] Cov(x[s], y[t]),        P = M[k:]' N[:n-k] / n.

Cov(x[s], y[t]) depends only on d = s - t, so summing P along its diagonals gives one weight w(d) for each d.
The weights do not depend on θ, and are computed once a run.

Here they are arrays [covariances, 2 J + 1], for d = -J, ..., J in model periods. `folded` turns that into
the layout that a model's `Process` takes.
"""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from data_pipeline.arrays import Floats
from data_pipeline.moments.aggregation import Aggregation, filter_at
from data_pipeline.moments.filters import Filter
from data_pipeline.moments.measurement import Measurement
from data_pipeline.moments.primitives import Covariance

_FREQUENCIES = 2**14


class Wanted(NamedTuple):
    """Cov(x[t], y[t - lag]), where t moves by `span` model periods.

    If `before_filter`, it is part of the mean of a product, which sees no filter but a difference. The
    factors of a `centred` product have their sample means taken off.
    """

    x: str
    y: str
    lag: int
    span: int = 1
    before_filter: bool = False
    centred: bool = False


def in_sample(
    wanted: Sequence[Wanted], measurement: Measurement, aggregations: Mapping[str, Aggregation]
) -> Floats:
    """The weights in a sample of the data's length.

    The diagonal sums of P are taken over the sample's own periods. Each then spreads over the pairs of model
    periods that two observations cover, which is a convolution with the weights of the two aggregations.
    """
    periods, step = measurement.periods, measurement.span

    @cache
    def transposed(name: str, span: int, before_filter: bool) -> Floats:
        """M' [periods, n], found by treating each unit vector as the data are treated."""
        return (measurement.unfiltered if before_filter else measurement.filtered)(
            name, np.eye(periods), span
        )

    diagonal = np.subtract.outer(np.arange(periods), np.arange(periods)).ravel() + periods - 1
    rows = []
    for x, y, lag, span, before_filter, centred in wanted:
        M, N = transposed(x, span, before_filter), transposed(y, span, before_filter)
        if centred:
            M, N = (each - np.nanmean(each, axis=1, keepdims=True) for each in (M, N))
        n = M.shape[1]
        later, earlier = M[:, lag:], N[:, : n - lag]
        if before_filter:  # a product is averaged over the periods that have it
            known = ~np.isnan(later[0] + earlier[0])
            later, earlier, n = later[:, known], earlier[:, known], known.sum()
        sums = np.zeros(2 * (periods - 1) * step + 1)
        sums[::step] = np.bincount(diagonal, (later @ earlier.T).ravel() / n)
        of_x, of_y = (aggregations.get(name, Aggregation()).weights for name in (x, y))
        of_x, of_y = (np.pad(each, (0, max(len(of_x), len(of_y)) - len(each))) for each in (of_x, of_y))
        rows.append(np.convolve(sums, np.convolve(of_x, of_y[::-1]))[None])
    return stacked(rows)


def in_the_limit(
    wanted: Sequence[Wanted],
    filters: Mapping[str, Filter],
    aggregations: Mapping[str, Aggregation],
    population: bool = False,
) -> Floats:
    """The weights in an infinite sample. With `population`, a plain covariance sees no filter.

    If H and G are the frequency responses of all that is done to x and to y, w(d) is the Fourier coefficient
    of H(ω) G(ω)* at d - lag × span (Hamilton 1994, chapter 6).
    """
    count = _FREQUENCIES * max(
        1, max(item.span for item in wanted) // 4
    )  # so that long lags do not wrap round
    frequencies = 2 * np.pi * np.arange(count) / count

    @cache
    def response(own: Aggregation, span: int, filter: Filter) -> NDArray[np.complex128]:
        lowered = own.further(span).response(own.span * frequencies)
        return own.response(frequencies) * lowered * filter.response(span * frequencies)

    @cache
    def coefficients(x: tuple[Aggregation, int, Filter], y: tuple[Aggregation, int, Filter]) -> Floats:
        found = np.fft.fft(response(*x) * response(*y).conj()).real / count
        return np.where(np.abs(found) < 1e-15 * max(1, np.abs(found).max()), 0, found)

    def treatment(name: str, item: Wanted) -> tuple[Aggregation, int, Filter]:
        filter = filter_at(name, item.span, filters, aggregations)
        seen = filter.kind == "difference" if item.before_filter else not population
        if not seen:
            filter = Filter("none")
        return aggregations.get(name, Aggregation()), item.span, filter

    weights = np.zeros((len(wanted), count - 1))
    for row, item in zip(weights, wanted, strict=True):
        circular = coefficients(treatment(item.x, item), treatment(item.y, item))
        row[:] = np.roll(circular, count // 2 + item.lag * item.span)[1:]
    return _trimmed(weights)


def infinite_sample_weights(covariances: Sequence[Covariance], filters: Mapping[str, Filter]) -> Floats:
    """The `folded` weights of series that are only filtered."""
    return folded(in_the_limit([Wanted(c.x, c.y, c.lag) for c in covariances], filters, {}))


def stacked(blocks: Sequence[Floats]) -> Floats:
    """The rows of several arrays of weights, padded to the widest."""
    width = max(block.shape[1] for block in blocks)
    return np.vstack([np.pad(block, ((0, 0), ((width - block.shape[1]) // 2,) * 2)) for block in blocks])


def cumulated(weights: Floats, first: bool, second: bool) -> Floats:
    """The weights on growth rates, where the first series or the second is the running sum of its growth.

    If x[t] = g[t] + g[t-1] + ..., the weight on Cov(g[t], y[t-k]) is the sum of w(d) over d >= k. If y is the
    running sum, it is that over d <= k. These sums die out only if that series' filter removes constants.
    """
    if first:
        weights = np.cumsum(weights[..., ::-1], axis=-1)[..., ::-1]
    return np.cumsum(weights, axis=-1) if second else weights


def folded(weights: Floats) -> Floats:
    """[covariances, J + 1, 2]: the weights on Cov(x[t], y[t-j]), and on Cov(y[t], x[t-j]) from j = 1."""
    weights = _trimmed(weights)
    middle = weights.shape[1] // 2
    both = np.stack([weights[:, middle:], weights[:, middle::-1]], axis=2)
    both[:, 0, 1] = 0
    return np.ascontiguousarray(both)


def _trimmed(weights: Floats) -> Floats:
    middle = weights.shape[1] // 2
    reach = np.abs(np.flatnonzero(weights.any(axis=0)) - middle).max(initial=0)
    return weights[:, middle - reach : middle + reach + 1]
