"""Estimate again on resampled targets, with their own weights and first-moment parameters."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from data_pipeline.arrays import Floats, Ints
from data_pipeline.moments.resampling import Resampler
from estimation.parallel import Workers, split
from estimation.search.distance import Points
from estimation.search.least_squares import minimise, piece_size
from estimation.search.multistart import Fit
from estimation.status import Status

_STARTS = 2


@dataclass(frozen=True)
class Bootstrap:
    params: Floats  # [successful draws, P]
    distance: Floats  # [successful draws]
    failed: dict[str, int]  # draws, by reason
    unconverged: int  # successful draws that stopped at the limit on iterations


def bootstrap(fit: Fit, draws: int, method: str, workers: Workers, recentred: bool = False) -> Bootstrap:
    """`recentred` moves the draws to where the model fits exactly, as a test of the model needs."""
    resampler = Resampler(fit.study.targets, method, fit.study.estimator.rng("resampler"))
    ranges = split(draws, min(250, piece_size(fit.distance)))
    pieces = [(fit, resampler, number, len(rows), recentred) for number, rows in enumerate(ranges)]
    done = workers.run(_piece, pieces, "Bootstrap", [len(rows) for rows in ranges])
    params, distance, converged, status = (np.concatenate(part) for part in zip(*done, strict=True))
    failed = {Status(code).reason: count for code, count in Counter(status[status != 0]).most_common()}
    good = status == 0
    return Bootstrap(params[good], distance[good], failed, int((good & ~converged).sum()))


def _piece(
    fit: Fit, resampler: Resampler, number: int, count: int, recentred: bool
) -> tuple[Floats, Floats, Floats, Ints]:
    study = fit.study
    draws = resampler.draw(study.estimator.rng("bootstrap", number), count)
    params = np.tile(fit.params, (count, 1))
    for name, values in draws.fixed.items():
        params[:, study.model.parameters.index(name)] = values
    centre = fit.best.moments[0] if recentred else study.targets.values
    targets = centre + (draws.values - study.targets.values) * np.sqrt(study.estimator.variance_factor)
    problems = Points.start(
        np.tile(fit.best.u, (count, 1)), params, targets, fit.weighting.roots(draws.covariance)
    )
    starts = fit.warm_starts(_STARTS)
    ends = minimise(fit.distance, problems.restarted(np.tile(starts, (count, 1, 1)))).best_of(len(starts))
    status = np.zeros(count, dtype=np.int64)
    if (lost := ~np.isfinite(ends.distance)).any():
        status[lost] = fit.distance.moments(ends.params[lost])[1]
        status[lost & (status == 0)] = Status.UNDEFINED_MOMENT
    return ends.params, ends.distance, ends.converged, status
