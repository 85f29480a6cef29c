"""The targets that other samples would give if the model were true at a given θ.

Shapes: B values of θ, S samples, k targets, P parameters.
"""

import numpy as np

from data_pipeline.arrays import Floats
from data_pipeline.moments.measurement import Measured
from data_pipeline.moments.resampling import Resampler
from estimation.moments.simulated import SimulatedMoments
from estimation.search.multistart import Fit

_NO_VARIANCE = 1e-14  # a share of the data's variance that only rounding explains


class Samples:
    """S samples like the data, made from the same random numbers at every θ.

    They are simulated from the model, and filtered and measured as the data were. Typed-in targets have no
    sample to imitate: their errors are drawn from their covariance, and added to the model's moments.
    """

    def __init__(self, fit: Fit, count: int) -> None:
        study, self.count = fit.study, count
        self._targets, self._inflation = study.targets, np.sqrt(study.estimator.variance_factor)
        self._simulator: SimulatedMoments | None
        if study.can_simulate:
            self._simulator = study.simulated(study.targets.statistics, count, "null")
            self.batch = self._simulator.batch
        else:
            self._simulator, self.batch = None, fit.distance.moments.batch
            rng = study.estimator.rng("null")
            self._resampled = Resampler(study.targets, "block", rng).draw(rng, count)

    def at(self, params: Floats, moments: Floats) -> Measured:
        """params[B, P] with their moments[B, k] -> targets[B, S, k] and their covariances[B, S, k, k].

        The targets are NaN where the model cannot be simulated.
        """
        if self._simulator is None:
            values = moments[:, None] + self._inflation * (self._resampled.values - self._targets.values)
            return Measured(values, np.tile(self._resampled.covariance, (len(params), 1, 1, 1)))
        series, status = self._simulator.samples(params)
        values, covariance = self._simulator.measurement.measure(series)
        values[status != 0] = np.nan
        return Measured(values, self._without_zero_variances(covariance))

    def _without_zero_variances(self, covariance: Floats) -> Floats:
        """A target that the model fixes, such as corr(h,y) = 1, takes the variance that it has in the data.

        Its own is zero, and an infinite weight on its rounding error would swamp every other target.
        """
        in_data = np.asarray(self._targets.errors) ** 2
        fixed = np.diagonal(covariance, axis1=-2, axis2=-1) < _NO_VARIANCE * in_data
        if not fixed.any():
            return covariance
        return np.where(fixed[..., None] | fixed[..., None, :], np.diag(in_data), covariance)
