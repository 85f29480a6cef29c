"""How the distance would behave if the model were true at a given θ.

Samples like the data are simulated from the model, and each is measured, weighted and fitted as the data
were. Under SMM that would take simulations within simulations, so there the moments are linearised about θ.
"""

from dataclasses import replace

import numpy as np

from data_pipeline.arrays import Floats, Ints
from estimation.parallel import Workers, split
from estimation.search.distance import Points, squared_norm, weighted
from estimation.search.least_squares import QUICK, bounded_step, minimise, piece_size
from estimation.search.multistart import Fit


class Null:
    """The same shocks are used at every θ."""

    def __init__(self, fit: Fit, samples: int) -> None:
        self._fit, self._samples = fit, samples
        self._model = fit.study.simulated(fit.study.targets.statistics, samples, "null")

    def distances(self, point: Points) -> Floats:
        """The least distance in each sample simulated at one point."""
        return self._fitted(point, self._problems(point), np.arange(self._samples)).distance

    def cutoffs(self, points: Points, level: float, floor: Floats, workers: Workers) -> Floats:
        """For each point, a quantile of the rise in the least distance that its held parameters cause.

        None is below its `floor`, which saves most of the work: a fit can stop once it is under that.
        """
        size = min(self._model.batch, 2 * piece_size(self._fit.distance) // self._samples)
        pieces = [(points[rows], level, floor[rows]) for rows in map(list, split(len(points), size))]
        return np.concatenate(workers.run(self._cutoffs, pieces))

    def _cutoffs(self, points: Points, level: float, floor: Floats) -> Floats:
        count, rank = len(points), min(int(np.ceil(level * (self._samples + 1))), self._samples) - 1
        every, floors = np.arange(count * self._samples), np.repeat(floor, self._samples)
        held = self._fitted(points, self._problems(points), every, floors)
        free = replace(held, u=self._fit.distance.space.encode(held.params), held=np.zeros_like(held.held))
        # A rise is at most the held distance, so only the largest need the second fit.
        rise = np.where(np.isfinite(held.distance), held.distance, np.nan).reshape(count, -1)
        pending = rise > floor[:, None]
        while True:
            quantile = np.sort(rise, axis=1)[:, [rank]]
            pending &= quantile > floor[:, None]
            if not (pending & (rise >= quantile)).any():
                return np.asarray(np.fmax(quantile[:, 0], floor))
            rows = np.flatnonzero(pending & (rise >= quantile / 2.5))
            rise.flat[rows] -= np.minimum(self._fitted(points, free, rows).distance, rise.flat[rows])
            pending.flat[rows] = False

    def _problems(self, points: Points) -> Points:
        """Each point's problem once for each sample, with that sample's targets and weights."""
        series, status = self._model.samples(points.params)
        values, covariance = self._model.measurement.measure(series)
        values[status != 0] = np.nan
        centre = points.moments[:, None]
        targets = centre + (values - centre) * np.sqrt(self._fit.study.estimator.variance_factor)
        k = targets.shape[-1]
        roots = self._fit.weighting.roots(covariance.reshape(-1, k, k))
        problems = points[np.repeat(np.arange(len(points)), self._samples)]
        return replace(problems, targets=targets.reshape(-1, k), roots=roots)

    def _fitted(self, points: Points, problems: Points, rows: Ints, enough: Floats | float = 0.0) -> Points:
        distance, problems = self._fit.distance, problems[rows]
        if self._fit.study.estimator.method == "gmm":
            return minimise(distance, problems, QUICK, enough)
        u, held = distance.space.encode(points.params), points.held
        G = distance.jacobian(u, points.params, held, points.moments)
        G += distance.jacobian(u, points.params, ~held, points.moments)
        owner = rows // self._samples
        J, r = problems.roots @ G[owner], weighted(problems.roots, problems.targets - problems.moments)
        room = ((end - u[owner]) * ~problems.held for end in (distance.space.lower, distance.space.upper))
        step = bounded_step(np.swapaxes(J, 1, 2) @ J, (r[:, None] @ J)[:, 0], *room)
        return replace(problems, distance=squared_norm(r - weighted(J, step)))
