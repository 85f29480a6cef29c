"""Estimate again on resampled targets, with their own weights and first-moment parameters."""

from dataclasses import dataclass

import numpy as np

from data_pipeline.arrays import Bools, Floats, Ints
from data_pipeline.moments.resampling import Resampler
from estimation.parallel import Workers, split
from estimation.search.distance import Points
from estimation.search.least_squares import QUICK, minimise, piece_size
from estimation.search.multistart import Fit
from estimation.status import Status, failures

_WARM_STARTS = 4


@dataclass(frozen=True)
class Bootstrap:
    params: Floats  # [successful draws, P]
    distance: Floats  # [successful draws]
    failed: dict[str, int]  # draws, by reason
    unconverged: int  # successful draws that stopped at the limit on iterations
    best: Points  # of the data's own problem, from where the draws went


def bootstrap(fit: Fit, draws: int, method: str, workers: Workers, recentred: bool = False) -> Bootstrap:
    """`recentred` moves the draws to where the model fits exactly, as a test of the model needs."""
    resampler = Resampler(fit.study.targets, method, fit.study.estimator.rng("resampler"))
    ranges = split(draws, min(250, piece_size(fit.distance)))
    pieces = [(fit, resampler, number, len(rows), recentred) for number, rows in enumerate(ranges)]
    done = workers.run(_piece, pieces, "Bootstrap", [len(rows) for rows in ranges])
    params, distance, converged, status = (np.concatenate(part) for part in zip(*done, strict=True))
    failed = failures(status)
    good = status == 0
    best = _tried_on_the_data(fit, params[good])
    return Bootstrap(params[good], distance[good], failed, int((good & ~converged).sum()), best)


def _tried_on_the_data(fit: Fit, params: Floats) -> Points:
    """The data's own problem, searched from the draws params[n, P] that went furthest in each coordinate."""
    if not len(params) or fit.distance.moments.costly:
        return fit.best
    u = fit.distance.space.encode(params)
    extremes = np.unique([u.argmin(axis=0), u.argmax(axis=0)])
    return minimise(fit.distance, fit.best.restarted(u[None, extremes]), QUICK)


def _piece(
    fit: Fit, resampler: Resampler, number: int, count: int, recentred: bool
) -> tuple[Floats, Floats, Bools, Ints]:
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
    ends = _search(fit, problems)
    status = np.zeros(count, dtype=np.int64)
    if (lost := ~np.isfinite(ends.distance)).any():
        status[lost] = fit.distance.moments(ends.params[lost])[1]
        status[lost & (status == 0)] = Status.UNDEFINED_MOMENT
    return ends.params, ends.distance, ends.converged, status


def _search(fit: Fit, problems: Points) -> Points:
    """Start from the estimate and its rivals, then once more from whichever far point suits the draw best.

    A draw can open a minimum that the data lack, or make the estimate infeasible. The far points are the
    extremes that other draws reached, and the middle of the starting range.
    """
    distance, count, warm = fit.distance, len(problems), fit.warm_starts(_WARM_STARTS)
    first = minimise(distance, problems.restarted(np.tile(warm, (count, 1, 1)))).best_of(len(warm))
    extremes = np.unique([first.u.argmin(axis=0), first.u.argmax(axis=0)])
    far = np.vstack([first.u[extremes], distance.space.first_start + 0.5])
    nearest = distance.evaluate(problems.restarted(np.tile(far, (count, 1, 1)))).best_of(len(far))
    return first.or_better(minimise(distance, nearest))
