"""The estimate: the best of many searches from Sobol points."""

from dataclasses import dataclass, replace

import numpy as np

from data_pipeline.arrays import Floats, Ints
from data_pipeline.cautions import Caution
from data_pipeline.errors import ModelError, SettingsError
from data_pipeline.prose import listed
from estimation.parallel import Workers
from estimation.search.distance import Distance, Points, squared_norm, weighted
from estimation.search.exact import exact_threshold
from estimation.search.least_squares import FINE, minimise, minimise_all
from estimation.search.sobol import sobol_points
from estimation.search.space import Space
from estimation.search.weights import Weighting
from estimation.status import Status, failures
from estimation.study import Study

_MINIMA_KEPT = 8
_SAME_PLACE = 0.02  # in the search's coordinates, where the starting range is one wide
_SHORT_STEP = 1e-3
_CHI_SQUARE_90 = 2.706


class InfeasibleError(ModelError):
    """The model cannot be solved at any starting point."""


@dataclass(frozen=True)
class Fit:
    study: Study
    distance: Distance
    weighting: Weighting
    minima: Points  # the distinct ones, best first
    reached: Ints  # how many starts ended at each
    ends: Floats  # the distance at which each feasible start ended, sorted
    infeasible: dict[str, int]  # starts, by reason

    @property
    def best(self) -> Points:
        return self.minima[:1]

    @property
    def params(self) -> Floats:
        return np.asarray(self.minima.params[0])

    @property
    def theta(self) -> Floats:
        return np.asarray(self.params[self.distance.space.columns])

    @property
    def objective(self) -> float:
        return float(self.minima.distance[0])

    @property
    def exact_threshold(self) -> float:
        """The objective up to which a fit of these targets is exact."""
        targets = self.study.targets
        return exact_threshold(targets.values, targets.errors, (self.weighting.root**2).sum(axis=0))

    @property
    def is_exact(self) -> bool:
        return self.objective <= self.exact_threshold

    @property
    def warnings(self) -> tuple[Caution, ...]:
        """About the weights, and whatever only the search itself could notice."""
        return tuple(self.weighting.warnings)

    @property
    def sides(self) -> Floats:
        """-1 where an estimate is on its lower bound, 1 on its upper, else 0."""
        return self.distance.space.sides(self.minima.u[0], self.params)

    @property
    def noise(self) -> float:
        """What one target adds to the distance, on average, through sampling error alone."""
        targets, root = self.study.targets, self.weighting.root
        if targets.errors is None:
            return self.objective + 1e-8 * float(squared_norm(root @ targets.values))
        covariance = np.diag(targets.errors**2) if targets.covariance is None else targets.covariance
        return float(np.trace(root @ covariance @ root.T) / len(root))

    @property
    def rivals(self) -> Ints:
        """The other minima that the data can hardly tell from the best."""
        return np.flatnonzero(self.minima.distance <= self.objective + _CHI_SQUARE_90 * self.noise)[1:]

    @property
    def obstacles(self) -> list[str]:
        """Why the model fails a short step from the estimate, within the bounds; usually it does not."""
        space, p = self.distance.space, len(self.theta)
        u = np.clip(self.best.u + _SHORT_STEP * np.vstack([np.eye(p), -np.eye(p)]), space.lower, space.upper)
        _, status = self.distance.moments(space.decode(u, np.tile(self.params, (2 * p, 1))))
        return [Status(code).reason for code in np.unique(status[status != 0])]

    def warm_starts(self, count: int) -> Floats:
        """Where to start on a problem like this one: the estimate, and its nearest rivals."""
        return np.asarray(self.minima.u[[0, *self.rivals][:count]])


def fit(study: Study, workers: Workers) -> Fit:
    weighting = Weighting(study.estimator.weights, study.targets)
    moments = study.moments(study.targets.statistics)
    space = Space(study.model, study.free, study.params)
    u = _starting_points(space, study)

    def status_at(points: Floats) -> Ints:
        return moments(space.decode(points, np.tile(study.params, (len(points), 1))))[1]

    status = status_at(u)
    infeasible = failures(status)
    u = u[status == 0]
    if not len(u):
        reasons = ", ".join(f"{reason} ({count})" for reason, count in infeasible.items())
        raise InfeasibleError(
            f"None of the {len(status)} starting points is feasible: {reasons}. Check the fixed parameters "
            "and the bounds; `dsgefit solve` explains a failure at one point."
        )
    distance = Distance(space.trimmed(u[: min(16, moments.batch)], lambda at: status_at(at) == 0), moments)
    u = np.clip(u, distance.space.lower, distance.space.upper)
    starts = Points.start(u, study.params, study.targets.values, weighting.root)
    _check_every_parameter_matters(distance, starts[:8])
    ends = minimise_all(distance, starts, workers, "Searching")
    minima, reached = _distinct(space, ends, np.ones(len(ends), dtype=np.int64), 3 * _MINIMA_KEPT)
    # The sliver in which the model fails may be wider at the estimate than at the starts.
    distance = Distance(distance.space.trimmed(minima.u[:1], lambda at: status_at(at) == 0), moments)
    minima = minimise(
        distance, replace(minima, u=np.clip(minima.u, distance.space.lower, distance.space.upper))
    )
    minima, reached = _distinct(space, minima, reached, len(minima))
    return _polished(Fit(study, distance, weighting, minima, reached, np.sort(ends.distance), infeasible))


def _polished(rough: Fit) -> Fit:
    """The best minimum and its rivals to full precision."""
    distance, close = rough.distance, 1 + len(rough.rivals)
    fine = _onto_bounds(distance, minimise(distance, rough.minima[:close], FINE))
    minima = Points.join([fine, rough.minima[close:]])
    minima, reached = _distinct(distance.space, minima, rough.reached, _MINIMA_KEPT)
    return replace(rough, minima=minima, reached=reached)


def _starting_points(space: Space, study: Study) -> Floats:
    """The model's own values, then randomised Sobol points."""
    estimator = study.estimator
    u = space.first_start + sobol_points(estimator.starts, len(space.free), estimator.rng("starts"))
    own = space.encode(study.params[None])[0]
    u[0] = np.where(np.isnan(own), u[0], own)
    return np.asarray(np.clip(u, space.lower, space.upper))


def _onto_bounds(distance: Distance, points: Points) -> Points:
    """A search creeps towards a bound where the slope vanishes, as for a shock's size at zero."""
    space = distance.space
    nearest = np.where(points.u - space.lower < space.upper - points.u, space.lower, space.upper)
    moved = distance.evaluate(
        replace(points, u=np.where(np.abs(points.u - nearest) < 1e-3, nearest, points.u))
    )
    return points.or_better(moved, allowance=1e-10)


def _check_every_parameter_matters(distance: Distance, starts: Points) -> None:
    space, p = distance.space, starts.u.shape[1]
    base = distance.evaluate(starts)
    moves = np.concatenate([size * np.eye(p) for size in (0.05, -0.05)])
    moved = base.restarted(np.clip(base.u[:, None] + moves, space.lower, space.upper))
    change = np.abs(distance.evaluate(moved).moments - moved.moments) / (np.abs(moved.moments) + 1e-6)
    change = change.reshape(-1, p, change.shape[1])
    idle = ~(change > 1e-8).any(axis=(0, 2)) & np.isfinite(change).any(axis=(0, 2))
    if names := [space.names[j] for j in np.flatnonzero(idle)]:
        them = "them" if len(names) > 1 else "it"
        raise SettingsError(
            f"No target depends on {listed(names)}, which leaves {them} unidentified. "
            f"Fix {them}, or add a target that responds to {them}."
        )


def _distinct(space: Space, points: Points, counts: Ints, most: int) -> tuple[Points, Ints]:
    """Best first, after merging points that share a place or lie on one plateau of an inexact fit."""
    order = np.argsort(points.distance, kind="stable")
    points, counts = points[order], counts[order]
    # The coordinate of a scaled parameter may have run on past the parameter's bound.
    capped = points.params[:, space.columns] >= space.bounds[1]
    points = replace(points, u=np.where(capped, np.fmin(points.u, space.encode(points.params)), points.u))
    fitted = weighted(points.roots, points.moments)
    exact = points.distance <= 1e-9 * squared_norm(fitted)
    left = np.isfinite(points.distance)
    leaders: list[int] = []
    reached = []
    while left.any() and len(leaders) < most:
        leader = int(left.argmax())
        same = np.abs(points.u - points.u[leader]).max(axis=1) < _SAME_PLACE
        if not exact[leader]:
            same |= squared_norm(fitted - fitted[leader]) < 1e-3 * points.distance[leader]
        leaders.append(leader)
        reached.append(counts[left & same].sum())
        left &= ~same
    return points[leaders], np.array(reached)
