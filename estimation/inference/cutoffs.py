"""How far the objective may rise, when a quantity is held at a value, before that value is rejected.

Write Δ[k] for the change of the fitted moments that holding it causes, W for the weights, and Σ for the
covariance of the targets. There are three cut-offs:

- **In a long sample** from a true model the rise is v χ²(1), with v = Δ'W Σ W Δ / Δ'W Δ (Satorra and Bentler
  1994), so the cut-off is z² v. Optimal weights give v = 1. Typed-in targets have only this one.
- **In a short sample** it is simulated from the model: see `null`. This is the usual one.
- **If the data contradict the model**, its samples may lack noise that the data have, and the cut-off is at
  least the one that resampling the data gives. Near a minimum, the rise at the best-fitting value of the
  population is half of its own sampling error. So if that error is below s in 95% of resamples, the cut-off
  is s² / (4 rise). This is the sandwich of Hall and Inoue (2003), taken along the profile.

Shapes: B points of the profiles.
"""

from statistics import NormalDist

import numpy as np

from data_pipeline.arrays import Bools, Floats
from estimation.inference.null import Null
from estimation.inference.resampled import Resampled
from estimation.inference.samples import Samples
from estimation.parallel import Workers
from estimation.search.distance import Distance, Points, squared_norm, weighted
from estimation.search.multistart import Fit

_SAMPLES = 199
_FAR = 2.5  # the root of a χ² variable passes the root of its mean by this about once in 2,000
_FLAT = 0.2  # a slope, as a share of the mean slope on the way to the estimate
_NEGLIGIBLE = 1e-3  # of the cut-off of a long sample


class Cutoffs:
    """The cut-offs of one fit's intervals, at a confidence `level`."""

    def __init__(self, fit: Fit, level: float) -> None:
        self._fit, self.level, sample = fit, level, fit.study.targets.sample
        self.doubted = sample is not None and is_contradicted(fit)
        needed = self.doubted or (sample is not None and sample.first_moments is not None)
        self.resampled = Resampled(fit, _SAMPLES, "sieve" if needed else "block")

    def at_first(self, points: Points, rises: Floats, multiples: Floats) -> tuple[Floats, Floats]:
        """The cut-offs [B] until any is simulated, and the floors [B] that hold whatever is.

        `multiples` [B] are the normal quantiles z.
        """
        fit, root = self._fit, self._fit.weighting.root
        direction = weighted(root, points.moments[:, : len(root)] - fit.best.moments)
        pull, length = direction @ root, squared_norm(direction)
        with np.errstate(invalid="ignore", divide="ignore"):
            v = np.vecdot(pull, pull @ np.asarray(fit.study.targets.covariance)) / length
            v = np.maximum(np.nan_to_num(v, nan=fit.noise), 1e-12 * fit.noise)
            long = multiples**2 * v * fit.study.estimator.variance_factor
            if not self.doubted:
                return long, _NEGLIGIBLE * long
            spread = self.resampled.spread_of_rises(points, self.level)
            robust = spread**2 / (4 * np.maximum(rises, length)) * fit.study.estimator.variance_factor
        # From a bound the rise is not quadratic, and the sandwich does not apply.
        on_bound = (points.held & (fit.sides != 0)).any(axis=1)
        robust = np.where(
            np.isfinite(robust), np.maximum(robust, np.where(on_bound, 1, _NEGLIGIBLE) * long), long
        )
        return robust, robust

    def simulated(self, distance: Distance, points: Points, floors: Floats, workers: Workers) -> Floats:
        """[B], none below its floor; NaN where the model cannot be simulated.

        `distance` is what the profiles minimise: the fit's own, or one that holds a derived quantity.
        """
        multiples = np.full(len(points), NormalDist().inv_cdf(self.level))
        one_sided = self.at_first(points, np.zeros(len(points)), multiples)[0]
        floors = np.where(self._is_flat(points), np.maximum(floors, one_sided), floors)
        return Null(self._fit, self.resampled, distance).cutoffs(points, self.level, floors, workers)

    def _is_flat(self, points: Points) -> Bools:
        """[B]: whether the held parameter is below its estimate, where the moments hardly move with it.

        So it is with a shock's size near zero. The samples' fits cannot leave such a place, and would give a
        cut-off of nothing, so it is at least that of a long sample on a bound.
        """
        fit, space = self._fit, self._fit.distance.space
        step = np.zeros(points.params.shape)
        step[:, space.columns] = points.held * np.maximum(fit.theta - points.params[:, space.columns], 0)
        rows = np.concatenate([points.params + share * step for share in (0, 0.01, 1)])
        here, near, far = np.split(fit.distance.moments(space.complete(rows))[0] @ fit.weighting.root.T, 3)
        return np.asarray(
            100 * np.linalg.norm(near - here, axis=1) < _FLAT * np.linalg.norm(far - here, axis=1)
        )


def is_contradicted(fit: Fit) -> bool:
    """Whether the data are plainly not a sample from the fitted model.

    Either the objective is far beyond sampling error, or some combination of the targets is noisier in the
    data than in every simulated sample. With one shock, hours are output over ω, so the samples know
    std(y)/std(h) without error; real data never do. A sample's excess is the largest eigenvalue of C̄⁻¹ C,
    where C[k, k] is the correlation matrix of its targets' errors and C̄ the mean of all those.
    """
    k = len(fit.weighting.root)
    if fit.objective > fit.noise * (np.sqrt(max(k - len(fit.theta), 1)) + _FAR) ** 2:
        return True
    (values,), (simulated,) = Samples(fit, _SAMPLES).at(fit.best.params, fit.best.moments)
    usable = np.isfinite(values).all(axis=1) & np.isfinite(simulated).all(axis=(1, 2))
    covariances = np.concatenate([np.asarray(fit.study.targets.covariance)[None], simulated[usable]])
    sizes = np.sqrt(np.diagonal(covariances, axis1=1, axis2=2)) + 1e-150
    correlations = covariances / sizes[:, :, None] / sizes[:, None, :]
    whitening = np.linalg.inv(np.linalg.cholesky(correlations.mean(axis=0) + 1e-9 * np.eye(k)))
    excess = np.linalg.eigvalsh(whitening @ correlations @ whitening.T)[:, -1]
    return bool(excess[0] >= excess.max())
