"""How far the objective may rise, when a quantity is held at a value, before that value is rejected.

Write Δ[k] for the change of the fitted moments that holding it causes, W for the weights, and Σ for the
covariance of the targets. There are three cut-offs:

- **In a long sample** from a true model the rise is v χ²(1), with v = Δ'W Σ W Δ / Δ'W Δ (Satorra and Bentler
  1994), so the cut-off is z² v. Optimal weights give v = 1. Typed-in targets have only this one.
- **In a short sample** it is simulated from the model: see `null`. This is the usual one.
- **If the data contradict the model**, its samples may lack noise that the data have, and the cut-off is at
  least the one that resampling the data gives. Near a minimum, the rise at the best-fitting value of the
  population is half of its own sampling error. So if that error is within s in 90% of resamples, the cut-off
  is s² / (4 rise). This is the sandwich of Hall and Inoue (2003), taken along the profile.

Shapes: B points of the profiles.
"""

import numpy as np

from data_pipeline.arrays import Floats
from estimation.inference.null import Null
from estimation.inference.resampled import Resampled
from estimation.parallel import Workers
from estimation.search.distance import Distance, Points, squared_norm, weighted
from estimation.search.multistart import Fit

_SAMPLES = 199
_NEGLIGIBLE = 1e-3  # of the cut-off of a long sample


class Cutoffs:
    """`distance` is what the profiles minimise: the fit's own, or one that holds a derived quantity."""

    def __init__(self, fit: Fit, distance: Distance, level: float, workers: Workers) -> None:
        self._fit, self._level, self._workers = fit, level, workers
        self._null = Null(fit, _SAMPLES, distance) if fit.study.can_simulate else None
        doubted = fit.study.targets.sample is not None and (not self._null or self._null.is_contradicted())
        self._resampled = Resampled(fit, _SAMPLES) if doubted else None

    @property
    def can_simulate(self) -> bool:
        return self._null is not None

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
            if self._resampled is None:
                return long, _NEGLIGIBLE * long
            spread = self._resampled.spread_of_rises(points, self._level)
            robust = spread**2 / (4 * np.maximum(rises, length)) * fit.study.estimator.variance_factor
        # From a bound the rise is not quadratic, and the sandwich does not apply.
        on_bound = (points.held & (fit.sides != 0)).any(axis=1)
        robust = np.where(
            np.isfinite(robust), np.maximum(robust, np.where(on_bound, 1, _NEGLIGIBLE) * long), long
        )
        return robust, robust

    def simulated(self, points: Points, floors: Floats) -> Floats:
        """[B], none below its floor; NaN where the model cannot be simulated."""
        assert self._null is not None
        return self._null.cutoffs(points, self._level, floors, self._workers)
