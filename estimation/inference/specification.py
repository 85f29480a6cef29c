"""Whether the distance that is left is more than sampling error, when there are spare moments."""

from dataclasses import dataclass

import numpy as np

from estimation.inference.bootstrap import bootstrap
from estimation.inference.null import Null
from estimation.parallel import Workers
from estimation.search.multistart import Fit

_SAMPLES = 499
_RESAMPLES = 199


@dataclass(frozen=True)
class SpecificationTest:
    statistic: float
    spare_moments: int
    p_value: float
    method: str


def specification_test(fit: Fit, resampling: str, workers: Workers) -> SpecificationTest | None:
    """The statistic is the least distance. It is χ² only under optimal weights and in long samples, so its
    distribution is simulated: from the fitted model if that can be done, else from the data."""
    study = fit.study
    spare = len(study.targets.values) - len(study.free)
    if spare < 1 or study.targets.covariance is None:
        return None
    if study.can_simulate:
        method = "samples simulated from the fitted model"
        null = Null(fit, _SAMPLES).distances(fit.best)
    else:
        method = "a recentred bootstrap"
        null = bootstrap(fit, _RESAMPLES, resampling, workers, recentred=True).distance
    null = null[np.isfinite(null)]
    p_value = (1 + (null >= fit.objective).sum()) / (1 + len(null)) if len(null) else np.nan
    return SpecificationTest(fit.objective, spare, float(p_value), method)
