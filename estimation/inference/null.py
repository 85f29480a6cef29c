"""How the fit would behave if the model were true at a given θ: a parametric bootstrap of the estimator.

Write Q(θ) = |R (m* - m(θ))|² for the objective, where R'R = W. For one point θ₀:

1. S samples are simulated at θ₀. Each has its own targets m*ₛ, and its own weights Rₛ by the data's rule.
2. A parameter f that is set from a sample mean is an estimate too. Fitting with f + δₛ in place of f is, to
   first order, fitting to the targets m*ₛ - (dm/df) δₛ. The errors δₛ come from resampling the data.
3. Each sample is fitted with θ₀'s restriction, and without it. Its *rise* is the difference of the two least
   objectives. A quantile of the S rises is the cut-off at θ₀, as in Hansen's (1999) grid bootstrap.

The fits use analytic moments wherever those exist, even under SMM. Otherwise they would take simulations
within simulations, and m(θ) is linearised about θ₀ instead.

Shapes: B points, S samples, k targets, p free parameters. Problems are rows [B * S], point by point.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from data_pipeline.arrays import Floats
from data_pipeline.errors import DsgefitError
from estimation.inference.resampled import Resampled
from estimation.inference.samples import Samples
from estimation.parallel import Workers, split
from estimation.search.distance import Distance, Points, squared_norm, weighted
from estimation.search.least_squares import Effort, minimise, piece_size
from estimation.search.multistart import Fit
from estimation.search.steps import bounded_step

_LONGEST_STEP = 0.3  # in the search's coordinates: as far as a linearisation is tried on the model itself


class Null:
    """As many samples as there are `resampled` errors of the first-moment parameters.

    `distance` replaces the fit's own when a derived quantity is held, as a row after the k targets.
    """

    def __init__(self, fit: Fit, resampled: Resampled, distance: Distance | None = None) -> None:
        self._fit, self._resampled, self._samples = fit, resampled, Samples(fit, len(resampled.errors))
        # A quantile needs only rough fits, and they follow the edge only if the estimate does.
        self._effort = Effort(3e-2, 10, slides=bool(fit.obstacles))
        self._distance, self._linear = distance or fit.distance, fit.study.estimator.method == "smm"
        if self._linear and self._distance is fit.distance:
            analytic = replace(fit.study.estimator, method="gmm", model_moments="filtered")
            with suppress(DsgefitError):
                moments = replace(fit.study, estimator=analytic).moments(fit.study.targets.statistics)
                self._distance, self._linear = replace(fit.distance, moments=moments), False

    def problems(self, point: Points) -> Points:
        """[S]: the estimation on each sample that is simulated at one point, with its targets and weights."""
        return self._problems(point)[0]

    def misfits(self, point: Points) -> Floats:
        """[S, k]: each sample's m* - m(θ) at its estimate, in its standard errors; NaN if it fails."""
        problems, covariance, slopes = self._problems(point)
        ends = self._linear_fits(problems, slopes)
        if not self._linear:
            ends = minimise(self._distance, self._better_starts(problems, ends), self._effort)
        errors = np.sqrt(np.diagonal(covariance, axis1=1, axis2=2))
        return np.asarray((ends.targets - ends.moments) / errors)

    def cutoffs(self, points: Points, level: float, floor: Floats, workers: Workers) -> Floats:
        """[B]: the rise that a share `level` of the samples stay below, for each point's restriction.

        No cut-off is below floor[B], under which the fits need not be exact. It is NaN if the samples fail.
        """
        size = min(self._samples.batch, 4 * piece_size(self._distance) // self._samples.count)
        pieces = [(points[rows], level, floor[rows]) for rows in map(list, split(len(points), size))]
        return np.concatenate(workers.run(self._cutoffs, pieces))

    def _cutoffs(self, points: Points, level: float, floor: Floats) -> Floats:
        problems, _, slopes = self._problems(points)
        held = self._linear_fits(problems, slopes)
        if self._linear:
            free = self._linear_fits(self._released(problems), slopes)
            with np.errstate(invalid="ignore"):
                cutoffs = _quantiles((held.distance - free.distance).reshape(len(points), -1), level)
        else:
            cutoffs = self._quantile_of_rises(self._better_starts(problems, held), level, floor)
        return np.asarray(np.maximum(cutoffs, floor))

    def _problems(self, points: Points) -> tuple[Points, Floats, Floats]:
        """Steps 1 and 2: the problems [B * S], their covariances [B * S, k, k], and dm/du [B, k, p]."""
        k, count, distance = len(self._fit.weighting.root), self._samples.count, self._distance
        values, covariance = self._samples.at(points.params, points.moments[:, :k])
        covariance = covariance.reshape(-1, k, k)
        centres = replace(points, u=distance.space.encode(points.params))
        targets = np.repeat(points.moments[:, None], count, axis=1)
        targets[:, :, :k] = values
        if distance.moments is not self._fit.distance.moments:
            # Analytic moments that stand in for simulated ones differ from them by the simulation's error.
            centres = replace(centres, moments=distance.moments(points.params)[0])
            targets += (centres.moments - points.moments)[:, None]
        targets -= self._resampled.shifts(distance, centres)

        problems = centres[np.repeat(np.arange(len(points)), count)]
        roots = np.array(problems.roots)
        roots[:, :k, :k] = self._fit.weighting.roots(covariance)
        problems = replace(problems, targets=targets.reshape(len(problems), -1), roots=roots)
        slopes = distance.jacobian(centres.u, centres.params, np.zeros_like(centres.held), centres.moments)
        return _with_moments(problems, problems.moments), covariance, slopes

    def _released(self, problems: Points) -> Points:
        """The same problems with nothing held, starting from where they are."""
        roots = np.array(problems.roots)
        roots[:, len(self._fit.weighting.root) :] = 0
        u = self._distance.space.encode(problems.params)
        return replace(problems, u=u, held=np.zeros_like(problems.held), roots=roots)

    def _linear_fits(self, problems: Points, slopes: Floats) -> Points:
        """The least |R (m* - m(θ₀) - G d)|² over steps d within the bounds, where G = slopes[B, k, p]."""
        space, G = self._distance.space, np.repeat(slopes, self._samples.count, axis=0)
        J = np.nan_to_num(problems.roots @ G)
        r = np.nan_to_num(weighted(problems.roots, problems.targets - problems.moments))
        below, above = (np.where(problems.held, 0, end - problems.u) for end in (space.lower, space.upper))
        step = np.nan_to_num(bounded_step(np.swapaxes(J, 1, 2) @ J, (r[:, None] @ J)[:, 0], below, above))
        return _with_moments(replace(problems, u=problems.u + step), problems.moments + weighted(G, step))

    def _better_starts(self, problems: Points, linear: Points) -> Points:
        """Each problem at θ₀, or on the way to its linear fit if the model itself is nearer there."""
        step = linear.u - problems.u
        step *= _LONGEST_STEP / np.maximum(np.abs(step).max(axis=1, keepdims=True), _LONGEST_STEP)
        return problems.or_better(self._distance.evaluate(replace(problems, u=problems.u + step)))

    def _quantile_of_rises(self, starts: Points, level: float, floor: Floats) -> Floats:
        """Step 3, fitting only the samples that could be in the upper tail.

        A sample's rise is at most its distance at any point that meets the restriction. So the samples that
        start furthest away are fitted first, which gives a lower limit for the quantile. Any other sample
        matters only for as long as its distance is above that limit.
        """
        rises = starts.distance.reshape(len(floor), -1).copy()  # upper limits, until a sample is fitted
        usable = np.isfinite(rises)
        first = usable & (rises >= _quantiles(rises, 1 - 1.6 * (1 - level))[:, None])
        limit = floor
        for chosen in (first, usable & ~first):
            rows = np.flatnonzero(chosen & (rises > limit[:, None]))
            if len(rows):
                rises.flat[rows] = self._rises(starts[rows], limit[rows // self._samples.count])
            limit = np.fmax(floor, _quantiles(np.where(usable & ~first, 0, rises), level))
        return _quantiles(rises, level)

    def _rises(self, starts: Points, limits: Floats) -> Floats:
        """Each problem's rise, or some number below its limit if the rise is."""
        held = minimise(self._distance, starts, self._effort, limits)
        rises, rows = held.distance.copy(), np.flatnonzero(held.distance > limits)
        if len(rows):
            free = minimise(self._distance, self._released(held[rows]), self._effort, limits[rows] / 100)
            rises[rows] -= np.minimum(free.distance, rises[rows])
        return rises


def _with_moments(problems: Points, moments: Floats) -> Points:
    distance = squared_norm(weighted(problems.roots, problems.targets - moments))
    return replace(problems, moments=moments, distance=distance)


def _quantiles(values: Floats, level: float) -> Floats:
    """values[B, S] -> [B]: the ⌈level (n + 1)⌉-th smallest of each row's n finite values; NaN if n = 0.

    That rank makes a Monte Carlo test exact (Dufour 2006).
    """
    finite = np.isfinite(values)
    counts = finite.sum(axis=1)
    ranks = np.clip(np.ceil(level * (counts + 1) - 1e-9), 1, np.maximum(counts, 1)).astype(int)
    return np.asarray(np.sort(np.where(finite, values, np.nan), axis=1)[np.arange(len(values)), ranks - 1])
