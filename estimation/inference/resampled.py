"""What the data themselves say of their noise, by resampling, with no appeal to the model's samples.

Shapes: S resamples, B points, k targets, f parameters that are set from sample means.
"""

import numpy as np

from data_pipeline.arrays import Floats
from data_pipeline.errors import SettingsError
from data_pipeline.moments.resampling import Draws, Resampler
from data_pipeline.moments.targets import Targets
from estimation.search.distance import Distance, Points, squared_norm, weighted
from estimation.search.multistart import Fit


def resample(targets: Targets, method: str, rng: np.random.Generator, count: int) -> Draws:
    """`count` draws by `method`, "block" or "sieve".

    Blocks understate the noise of persistent series, so tests and cut-offs ask for the sieve. Blocks stand in
    for the targets that it cannot serve.
    """
    try:
        resampler = Resampler(targets, method, rng)
    except SettingsError:
        resampler = Resampler(targets, "block", rng)
    return resampler.draw(rng, count)


class Resampled:
    """S resamples of the data, each with its targets, its weights and its first-moment parameters.

    A resample in which such a parameter has no valid value, as with a negative real rate, is replaced by
    another: those data would have been refused.
    """

    def __init__(self, fit: Fit, count: int, method: str) -> None:
        study, rng = fit.study, fit.study.estimator.rng("resamples")
        draws = resample(study.targets, method, rng, count)
        self.columns = np.array([study.model.parameters.index(name) for name in draws.fixed], dtype=np.int64)
        errors = np.array(list(draws.fixed.values())).reshape(-1, count).T - fit.params[self.columns]
        valid = np.flatnonzero(np.isfinite(errors).all(axis=1))
        rows = np.resize(valid, count)
        self._fit, self.errors = fit, errors[rows]  # δ [S, f]
        self._targets, self._roots = draws.values[rows], fit.weighting.roots(draws.covariance[rows])

    def shifts(self, distance: Distance, points: Points) -> Floats:
        """(dm/df) δ [B, S, k]: how the errors of the first-moment parameters move the moments at each point.

        The slope is taken over one standard error, on the side or sides where the model solves. Parameters
        that are not held keep their coordinates, which are free of units, so the moments are more nearly
        linear.
        """
        count, f, space = len(points), len(self.columns), distance.space
        if not f:
            return np.zeros((count, len(self.errors), len(distance.moments.statistics.names)))
        sizes = np.maximum(self.errors.std(axis=0), 1e-6)
        steps = np.zeros((1 + 2 * f, points.params.shape[1]))
        steps[1 + np.arange(2 * f), np.tile(self.columns, 2)] = np.concatenate([sizes, -sizes])
        each = points[np.repeat(np.arange(count), len(steps))]
        moved = space.decode(each.u, each.params + np.tile(steps, (count, 1)), each.held)
        moments = distance.moments(moved)[0].reshape(count, len(steps), -1)
        changes = (moments[:, 1:] - moments[:, :1]).reshape(count, 2, f, -1)
        sides = np.maximum(np.isfinite(changes).sum(axis=1), 1)
        changes = np.nan_to_num(changes)
        return np.asarray(self.errors @ ((changes[:, 0] - changes[:, 1]) / sides / sizes[:, None]))

    def spread_of_rises(self, points: Points, level: float) -> Floats:
        """[B]: how far sampling error raises Q(point) - Q(estimate), in all but (1 - level) / 2 of the
        resamples.

        Each side of an estimate gets its own tail: a variance that comes out low has a small standard error
        too, so the truth may lie many more standard errors above a sample's variance than below it.

        With r = m* - m(estimate) and Δ = m(point) - m(estimate), that rise is Δ'WΔ - 2 Δ'W r, and the error
        is the second term's. It is studentised: divided by the root of how much the resample's own weights
        scale the first term. The first-moment parameters add dQ/df δ at the point, less the same at the
        estimate. Nothing is estimated again. The result is NaN for an infeasible point.
        """
        fit, root = self._fit, self._fit.weighting.root
        moves = (points.moments[:, : len(root)] - fit.best.moments)[:, None]
        residuals = weighted(self._roots, self._targets - fit.best.moments)
        with np.errstate(invalid="ignore", divide="ignore"):
            weighted_moves = weighted(self._roots, moves)
            scales = squared_norm(weighted_moves) / squared_norm(moves @ root.T)
            errors = -2 * np.vecdot(weighted_moves, residuals) / np.sqrt(scales)
            errors += self._changes_of_objective(points) - self._changes_of_objective(fit.best)
            errors = errors[:, np.isfinite(residuals).all(axis=1)]
            middle, upper = np.quantile(errors, [0.5, (1 + level) / 2], axis=1)
        return np.asarray(upper - middle)

    def _changes_of_objective(self, points: Points) -> Floats:
        """dQ/df δ [B, S]."""
        fit, root = self._fit, self._fit.weighting.root
        pull = (fit.study.targets.values - points.moments[:, : len(root)]) @ root.T @ root
        return np.asarray(-2 * np.vecdot(self.shifts(fit.distance, points), pull[:, None]))
