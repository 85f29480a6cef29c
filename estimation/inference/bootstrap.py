"""Estimate again on resampled targets, with their own weights and first-moment parameters.

Draw b has targets m*_b, a covariance Ω_b that gives its weights by the data's rule, and its own values of the
parameters that sample means determine. Its estimate minimises |R_b (m*_b - m(θ))|² within the same bounds and
constraints. Under SMM, m*_b - m* is stretched by √(1 + 1/S), for the error of S simulated samples.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from data_pipeline.arrays import Bools, Floats
from data_pipeline.moments.resampling import Resampler
from estimation.parallel import Workers, split
from estimation.search.distance import Points
from estimation.search.least_squares import QUICK, minimise, piece_size
from estimation.search.multistart import Fit
from estimation.search.neighbours import lowest_minima

_BLOCK = 250  # draws from one stream of random numbers
_OUTLYING = 40


@dataclass(frozen=True)
class Bootstrap:
    params: Floats  # [successful draws, P]
    distance: Floats  # [successful draws]
    failed: dict[str, int]  # draws, by reason
    unconverged: int  # successful draws that stopped at the limit on iterations
    best: Points  # of the data's own problem, searched from where the draws went

    def ruled_by_outliers(self) -> Bools:
        """[P]: whether the standard deviation falls by two thirds without the most extreme 1 in 40 draws.

        That of a normal sample falls by 8%.
        """
        if len(self.params) < _OUTLYING:
            return np.zeros(self.params.shape[1], dtype=bool)
        order = np.argsort(np.abs(self.params - np.median(self.params, axis=0)), axis=0)
        usual = np.take_along_axis(self.params, order[: -(len(order) // _OUTLYING)], axis=0)
        return np.asarray(self.params.std(axis=0) > 3 * usual.std(axis=0))


def bootstrap(fit: Fit, draws: int, method: str, workers: Workers) -> Bootstrap:
    """`method` is "block" or "sieve"."""
    resampler = Resampler(fit.study.targets, method, fit.study.estimator.rng("resampler"))
    size = piece_size(fit.distance)
    blocks = list(enumerate(map(len, split(draws, min(_BLOCK, size)))))
    pieces = [blocks[part.start : part.stop] for part in split(len(blocks), size // _BLOCK)]
    counts = [sum(count for _, count in piece) for piece in pieces]
    done = workers.run(_estimates, [(fit, resampler, piece) for piece in pieces], "Bootstrap", counts)
    params, distance, converged = (np.concatenate(part) for part in zip(*done, strict=True))
    good = np.isfinite(distance)
    unconverged = int((good & ~converged).sum())
    best = _tried_on_the_data(fit, params[good])
    return Bootstrap(params[good], distance[good], fit.distance.failures(params[~good]), unconverged, best)


def resampled_problems(fit: Fit, resampler: Resampler, block: int, count: int) -> Points:
    """The `count` draws of one block, each at the estimate."""
    study = fit.study
    draws = resampler.draw(study.estimator.rng("bootstrap", block), count)
    params = np.tile(fit.params, (count, 1))
    for name, values in draws.fixed.items():
        params[:, study.model.parameters.index(name)] = values
    errors = (draws.values - study.targets.values) * np.sqrt(study.estimator.variance_factor)
    u, roots = np.tile(fit.best.u, (count, 1)), fit.weighting.roots(draws.covariance)
    return Points.start(u, params, study.targets.values + errors, roots)


def _estimates(
    fit: Fit, resampler: Resampler, blocks: Sequence[tuple[int, int]]
) -> tuple[Floats, Floats, Bools]:
    """Each draw's parameters, distance, and whether it converged. `blocks` are (number, count) pairs."""
    problems = Points.join([resampled_problems(fit, resampler, *block) for block in blocks])
    ends = lowest_minima(fit, problems, fit.study.estimator.rng("bootstrap starts", blocks[0][0]))
    return ends.params, ends.distance, ends.converged


def _tried_on_the_data(fit: Fit, params: Floats) -> Points:
    """The data's own problem, searched from the draws params[n, P] that went furthest in each coordinate."""
    if not len(params) or fit.distance.moments.costly:
        return fit.best
    u = fit.distance.space.encode(params)
    extremes = np.unique([u.argmin(axis=0), u.argmax(axis=0)])
    return minimise(fit.distance, fit.best.restarted(u[None, extremes]), QUICK._replace(slides=False))
