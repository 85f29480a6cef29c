"""How the distance would behave if the model were true at a given θ.

Samples like the data are simulated from the model, and each is measured and weighted as the data were.
Each is then fitted with the moments linearised about θ, within the bounds.
"""

import numpy as np

from data_pipeline.arrays import Floats
from estimation.parallel import Workers, split
from estimation.search.distance import Points, squared_norm, weighted
from estimation.search.least_squares import bounded_step
from estimation.search.multistart import Fit


class Null:
    def __init__(self, fit: Fit, samples: int) -> None:
        self._fit = fit
        self._model = fit.study.simulated(fit.study.targets.statistics, samples, "null")

    def distances(self, points: Points, workers: Workers) -> Floats:
        """[B, 2, samples]: the least distance with the held parameters held, and with all free.

        NaN where the model cannot be simulated.
        """
        pieces = [(points[rows.start : rows.stop],) for rows in split(len(points), self._model.batch)]
        return np.concatenate(workers.run(self._piece, pieces))

    def _piece(self, points: Points) -> Floats:
        distance, held = self._fit.distance, points.held
        series, status = self._model.samples(points.params)
        values, covariance = self._model.measurement.measure(series)
        roots = self._fit.weighting.roots(covariance)
        gaps = (values - points.moments[:, None]) * np.sqrt(self._fit.study.estimator.variance_factor)

        u = distance.space.encode(points.params)
        G = distance.jacobian(u, points.params, held, points.moments)
        G += distance.jacobian(u, points.params, ~held, points.moments)
        J, r = roots @ G[:, None], weighted(roots, gaps)
        count, samples, k, p = J.shape
        J, r = J.reshape(-1, k, p), r.reshape(-1, k)
        H, g = np.swapaxes(J, 1, 2) @ J, (r[:, None] @ J)[:, 0]
        least = np.empty((count, 2, samples))
        for case, free in enumerate((~held, np.ones_like(held))):
            room = (
                np.repeat((end - u) * free, samples, axis=0)
                for end in (distance.space.lower, distance.space.upper)
            )
            least[:, case] = squared_norm(r - weighted(J, bounded_step(H, g, *room))).reshape(count, samples)
        least[(status != 0)[:, None, None] | np.isinf(least)] = np.nan
        return least
