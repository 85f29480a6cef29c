"""What the data themselves say of their noise, by block resampling, with no appeal to the model's samples.

Shapes: S resamples, B points, k targets, f parameters that are set from sample means.
"""

import numpy as np

from data_pipeline.arrays import Floats
from data_pipeline.moments.resampling import Resampler
from estimation.search.distance import Distance, Points, squared_norm, weighted
from estimation.search.multistart import Fit


class Resampled:
    """S resamples of the data, each with its targets, its weights and its first-moment parameters.

    A resample in which such a parameter has no valid value, as with a negative real rate, is replaced by
    another: those data would have been refused.
    """

    def __init__(self, fit: Fit, count: int) -> None:
        study, rng = fit.study, fit.study.estimator.rng("resamples")
        draws = Resampler(study.targets, "block", rng).draw(rng, count)
        self.columns = np.array([study.model.parameters.index(name) for name in draws.fixed], dtype=np.int64)
        errors = np.array(list(draws.fixed.values())).reshape(-1, count).T - fit.params[self.columns]
        valid = np.flatnonzero(np.isfinite(errors).all(axis=1))
        rows = np.resize(valid, count)
        self._fit, self.errors = fit, errors[rows]  # δ [S, f]
        self._targets, self._roots = draws.values[rows], fit.weighting.roots(draws.covariance[rows])

    def shifts(self, distance: Distance, params: Floats) -> Floats:
        """params[B, P] -> (dm/df) δ [B, S, k]: how the errors of the first-moment parameters move the
        moments.

        The slope is taken over one standard error, on the side or sides where the model solves.
        """
        count, f = len(params), len(self.columns)
        if not f:
            return np.zeros((count, 1, 1))
        sizes = np.maximum(self.errors.std(axis=0), 1e-6)
        steps = np.zeros((1 + 2 * f, params.shape[1]))
        steps[1 + np.arange(2 * f), np.tile(self.columns, 2)] = np.concatenate([sizes, -sizes])
        moved = distance.space.complete((params[:, None] + steps).reshape(-1, params.shape[1]))
        moments = distance.moments(moved)[0].reshape(count, len(steps), -1)
        changes = (moments[:, 1:] - moments[:, :1]).reshape(count, 2, f, -1)
        sides = np.maximum(np.isfinite(changes).sum(axis=1), 1)
        changes = np.nan_to_num(changes)
        return np.asarray(self.errors @ ((changes[:, 0] - changes[:, 1]) / sides / sizes[:, None]))

    def spread_of_rises(self, points: Points, level: float) -> Floats:
        """[B]: how far Q(point) - Q(estimate) strays from its median, in a share `level` of the resamples.

        Nothing is estimated again. The result is NaN for an infeasible point.
        """
        fit, k = self._fit, self._targets.shape[1]
        params = np.vstack([fit.params, points.params])
        moments = np.vstack([fit.best.moments, points.moments[:, :k]])[:, None]
        gaps = self._targets - moments - self.shifts(fit.distance, params)
        objectives = squared_norm(weighted(self._roots, gaps))
        objectives = objectives[:, np.isfinite(objectives[0])]
        with np.errstate(invalid="ignore"):
            rises = objectives[1:] - objectives[0]
            return np.asarray(
                np.quantile(np.abs(rises - np.median(rises, axis=1, keepdims=True)), level, axis=1)
            )
