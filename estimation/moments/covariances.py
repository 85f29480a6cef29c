"""Covariances of the observed series, from the autocovariances of a model's quantities."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from data_pipeline.arrays import Floats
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

        # Covariances share many parts, such as the variance of a common trend. Each is computed once.
        places: dict[tuple[int, int, bytes], int] = {}
        rows: list[Floats] = []
        pairs, owners, parts = [], [], []
        for owner, own_weights in enumerate(weights):
            for first, first_is_growth in _components(observed, x[owner]):
                for second, second_is_growth in _components(observed, y[owner]):
                    row = cumulated(own_weights, first_is_growth, second_is_growth)
                    parts.append(places.setdefault((first, second, row.tobytes()), len(places)))
                    owners.append(owner)
                    if parts[-1] == len(rows):
                        pairs.append((first, second))
                        rows.append(row)
        self._pairs, self._weights = np.array(pairs, dtype=np.int64), folded(np.array(rows))
        self._parts, self._part_scales = np.array(parts), scales[owners]
        self._firsts = np.searchsorted(owners, np.arange(len(wanted)))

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
        parts = process.autocovariances(self._pairs, self._weights)[:, self._parts] * self._part_scales
        return (
            parts if len(self._parts) == len(self._firsts) else np.add.reduceat(parts, self._firsts, axis=1)
        )

    def of_errors(self, params: Floats) -> Floats:
        """[B, wanted]. The errors are white noise, so only the weight at a lag of zero counts."""
        values = np.zeros((len(params), len(self._firsts)))
        if len(self._noisy):
            root, (x, y) = self._model.noise_root(params), self._error_pairs
            values[:, self._noisy] = np.einsum("bcj,bcj->bc", root[:, x], root[:, y]) * self._error_weights
        return values

    def __call__(self, process: Process, params: Floats) -> Floats:
        values = self.of_model(process)
        return values + self.of_errors(params) if len(self._noisy) else values


def _components(observed: Observed, series: int) -> list[tuple[int, bool]]:
    """The places of the random quantities in a series, and whether each is cumulated."""
    own, growth = (int(observed.cycles[series]), False), observed.growths[series]
    return [own, (growth, True)] if growth is not None and observed.has_random_trend[series] else [own]
