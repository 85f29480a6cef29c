"""Covariances of the observed series, from the autocovariances of a model's quantities."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from data_pipeline.arrays import Floats, Ints
from data_pipeline.moments.aggregation import Aggregation
from estimation.model import Process
from estimation.moments.lag_weights import Wanted, cumulated, folded
from estimation.moments.observed import Observed


class Covariances:
    """A series is its quantity, plus the running sum of its trend's growth, plus measurement error.

    So a covariance is a sum of up to four parts that the model gives, one for each pairing of quantities and
    growths, and of one for the errors. `weigh` gives the `lag_weights` of `wanted` under some aggregations.
    """

    def __init__(
        self,
        observed: Observed,
        wanted: Sequence[Wanted],
        weigh: Callable[[Mapping[str, Aggregation]], Floats],
    ) -> None:
        self._model = observed.model
        weights = weigh(observed.aggregations)
        x, y = np.array([[observed.names.index(name) for name in item[:2]] for item in wanted]).T
        scales = observed.scales[x] * observed.scales[y]

        self._scales, self._sums = scales, None
        if observed.has_random_trend.any():
            self._pairs, of_parts, self._sums = _parts(observed, x, y, weights)
            self._weights = folded(of_parts)
        else:
            self._pairs = np.column_stack([observed.cycles[x], observed.cycles[y]])
            self._weights = folded(weights * scales[:, None])

        errors = np.array([-1 if error is None else error for error in observed.errors])
        self._noisy = np.flatnonzero((errors[x] >= 0) & (errors[y] >= 0))
        if len(self._noisy):
            # An observation has one error, however many periods it covers: that of the last of them.
            sampled = {name: replace(each, sampled=True) for name, each in observed.aggregations.items()}
            of_errors = weigh(sampled) if any(each.span > 1 for each in sampled.values()) else weights
            self._error_weights = (scales * of_errors[:, of_errors.shape[1] // 2])[self._noisy]
            self._error_pairs = errors[x[self._noisy]], errors[y[self._noisy]]

    def of_model(self, process: Process) -> Floats:
        """[B, wanted], without the measurement errors."""
        parts = process.autocovariances(self._pairs, self._weights)
        if self._sums is None:
            return parts
        places, firsts = self._sums
        return np.asarray(np.add.reduceat(parts[:, places], firsts, axis=1) * self._scales)

    def of_errors(self, params: Floats) -> Floats:
        """[B, wanted]. The errors are white noise, so only the weight at a lag of zero counts."""
        values = np.zeros((len(params), len(self._scales)))
        if len(self._noisy):
            root, (x, y) = self._model.noise_root(params), self._error_pairs
            values[:, self._noisy] = np.einsum("bcj,bcj->bc", root[:, x], root[:, y]) * self._error_weights
        return values

    def __call__(self, process: Process, params: Floats) -> Floats:
        values = self.of_model(process)
        return values + self.of_errors(params) if len(self._noisy) else values


def _parts(observed: Observed, x: Ints, y: Ints, weights: Floats) -> tuple[Ints, Floats, tuple[Ints, Ints]]:
    """The pairs and weights of the distinct parts; a list of every covariance's parts, and where each starts.

    Covariances share many parts, such as the variance of a common trend. Each is computed once.
    """
    known: dict[tuple[int, int, bytes], int] = {}
    rows: list[Floats] = []
    places: list[int] = []
    firsts = []
    for later, earlier, own_weights in zip(x, y, weights, strict=True):
        firsts.append(len(places))
        for first, first_is_growth in _components(observed, later):
            for second, second_is_growth in _components(observed, earlier):
                row = cumulated(own_weights, first_is_growth, second_is_growth)
                places.append(known.setdefault((first, second, row.tobytes()), len(known)))
                if len(known) > len(rows):
                    rows.append(row)
    pairs = np.array([key[:2] for key in known], dtype=np.int64)
    return pairs, np.array(rows), (np.array(places), np.array(firsts))


def _components(observed: Observed, series: int) -> list[tuple[int, bool]]:
    """The places of the random quantities in a series, and whether each is cumulated."""
    own, growth = (int(observed.cycles[series]), False), observed.growths[series]
    return [own, (growth, True)] if growth is not None and observed.has_random_trend[series] else [own]
