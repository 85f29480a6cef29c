"""The estimate: the best of many searches from Sobol points, in as many stages as the weights need."""

from dataclasses import replace

import numpy as np

from data_pipeline.arrays import Floats, Ints
from data_pipeline.cautions import Caution
from data_pipeline.prose import listed
from estimation.parallel import Workers
from estimation.search.distance import Distance, Points, squared_norm
from estimation.search.least_squares import FINE, Effort, minimise, minimise_all
from estimation.search.minima import distinct, onto_bounds
from estimation.search.poles import along_poles, at_least_depth
from estimation.search.restrictions import Restrictions
from estimation.search.result import Fit
from estimation.search.space import Space
from estimation.search.starts import (
    InfeasibleError,
    check_every_parameter_matters,
    feasible_starts,
    refuse_unit_roots,
    trimmed,
    with_step_for_jumps,
)
from estimation.search.valleys import followed
from estimation.search.weights import Weighting
from estimation.study import Study

__all__ = ["Fit", "InfeasibleError", "fit", "improved"]

_MINIMA_KEPT = 8
_FIRST, _CAREFUL = Effort(1e-4, 35), Effort(1e-8, 40)  # from every start, and from each distinct end
_COSTLY_SEARCHES, _COSTLY_SHARE = 6, 1 / 40  # where θ is costly: the fewest starts and their share
_NEARLY_EXACT = 0.05  # in units of noise
_MOST_STAGES = 50
_SETTLED = 1e-10  # the squared weighted change of the moments, as a share of the objective and its noise


def fit(study: Study, workers: Workers) -> Fit:
    """Minimise (m* - m(θ))' W (m* - m(θ)). Each stage after the first centres W on the last one's moments."""
    estimator, names = study.estimator, [parameter.name for parameter in study.free]
    restrictions = Restrictions(study.model, names, study.dependent, study.constraints)
    stages = estimator.stages or (estimator.weights,)
    # Making the weights of every stage now refuses a bad one before any search.
    first, *_ = [Weighting(stage, study.targets) for stage in stages]
    distance = Distance(
        Space(study.model, study.free, study.params, restrictions), study.moments(study.targets.statistics)
    )
    if estimator.evaluate:
        return _evaluated(study, distance, stages)
    found = _searched(study, distance, first, workers)
    for stage in stages[1:]:
        weighting = Weighting(stage, study.targets, found.best.moments[0])
        found = _searched(study, distance, weighting, workers, found.minima.u)
    return _iterated(found) if found.weighting.name == "iterated" else found


def improved(found: Fit, points: Points) -> Fit | None:
    """A better fit, if any of these points of the same problem lies below its estimate; otherwise None.

    The points may come from a profile, with some parameters held.
    """
    # An edge is found only approximately, so a slightly lower point lies beside every estimate on one.
    allowed = max((1e-3 if found.obstacles else 1e-6) * found.objective, found.exact_threshold)
    if found.distance.jumps:  # the same goes for rough moments
        allowed = 0.01 * found.noise
    lower = np.flatnonzero(points.distance < found.objective - allowed)
    if not len(lower):
        return None
    lowest = points[lower[np.argsort(points.distance[lower])[:_MINIMA_KEPT]]]
    starts = Points.start(found.distance.space.encode(lowest.params), found.params, *_problem(found))
    ends = _carried_on(found, starts)
    better = _polished(found, Points.join([found.minima, ends]), np.append(found.reached, [0] * len(ends)))
    return better if better.objective < found.objective - allowed / 2 else None


def _searched(
    study: Study, distance: Distance, weighting: Weighting, workers: Workers, earlier: Floats | None = None
) -> Fit:
    """One stage. The minima of an `earlier` one, u[n, p], are further starts."""
    starts, infeasible = feasible_starts(distance, study, weighting.root)
    promising = starts[np.argsort(starts.distance, kind="stable")]
    costly, simulated = distance.moments.costly, study.estimator.method == "smm"
    check_every_parameter_matters(distance, promising[:_COSTLY_SEARCHES] if costly else starts[:8])
    distance = trimmed(distance, starts)
    if simulated:
        distance = with_step_for_jumps(distance, promising[:2])
    if costly:
        starts = promising[: max(_COSTLY_SEARCHES, int(_COSTLY_SHARE * study.estimator.starts))]
    u = starts.u if earlier is None else np.vstack([starts.u, earlier])
    starts = Points.start(u, study.params, study.targets.values, weighting.root)
    ends = minimise_all(distance, _clipped(distance, starts), workers, "Searching", _FIRST)

    counts = np.ones(len(ends), dtype=np.int64)
    rough = Fit(study, distance, weighting, ends, counts, np.sort(ends.distance), infeasible)
    minima, reached = distinct(ends, counts, 3 * _MINIMA_KEPT, rough.exact_threshold)
    # The sliver in which the model fails, and the size of any jumps, may differ at the estimate.
    distance = trimmed(distance, minima[:1])
    if simulated:
        distance = with_step_for_jumps(distance, minima[:1])
    rough = replace(rough, distance=distance, minima=minima)
    return _polished(rough, _carried_on(rough, _clipped(distance, minima)), reached)


def _carried_on(found: Fit, points: Points) -> Points:
    """A second search from each point. It follows narrow valleys too if the moments are cheap and smooth."""
    distance, exact = found.distance, found.exact_threshold
    if distance.jumps or distance.moments.costly:
        return minimise(distance, points)
    ends = minimise(distance, points, _CAREFUL)
    ends = followed(distance, distance.evaluate(points), ends, exact)
    return along_poles(distance, ends, exact, _NEARLY_EXACT * found.noise)


def _polished(found: Fit, points: Points, counts: Ints) -> Fit:
    """The fit whose minima are those among `points`, with the best and its rivals to full precision."""
    distance, exact = found.distance, found.exact_threshold
    minima, reached = distinct(points, counts, len(points), exact)
    rivals = replace(found, minima=minima).rivals
    close = np.append(0, rivals[minima.converged[rivals]])
    if not distance.moments.costly:
        close = close[~at_least_depth(distance, minima[close])]
    if len(close):
        minima = minima.with_rows(close, onto_bounds(distance, minimise(distance, minima[close], FINE)))
    minima, reached = distinct(minima, reached, _MINIMA_KEPT, exact)
    return replace(found, minima=minima, reached=reached)


def _iterated(found: Fit) -> Fit:
    """Centre the weights on the fitted moments and fit again, until the two agree (Hansen, Heaton and
    Yaron 1996). Every minimum is followed from stage to stage."""
    tolerance = 1e-3 if found.distance.jumps else _SETTLED
    for _ in range(_MOST_STAGES):
        fitted = found.best.moments[0]
        found = replace(found, weighting=Weighting("iterated", found.study.targets, fitted))
        ends = minimise(found.distance, Points.start(found.minima.u, found.params, *_problem(found)))
        found = _polished(found, ends, found.reached)
        change = squared_norm(found.weighting.root @ (found.best.moments[0] - fitted))
        if change <= tolerance * (found.objective + found.noise):
            return found
    text = (
        f"The iterated weights had not settled after {_MOST_STAGES} stages, so the estimates are those of "
        "the last. Use optimal or diagonal weights."
    )
    return replace(found, cautions=(Caution("weights-not-settled", text),))


def _evaluated(study: Study, distance: Distance, stages: tuple[str | Floats, ...]) -> Fit:
    """No search: the moments and the objective at the study's own parameters."""
    space = distance.space
    params = space.complete(study.params[None])
    moments, status = distance.moments(params)
    if status[0]:
        refuse_unit_roots(distance, params)
        raise InfeasibleError(
            f"The model has no moments at the given parameters: {distance.reasons(params)[0]}. Change the "
            "guesses or the values set; `dsgefit solve` explains a failure at one point."
        )
    recentred = len(stages) > 1 or (isinstance(stages[0], str) and stages[0] == "iterated")
    weighting = Weighting(stages[-1], study.targets, moments[0] if recentred else None)
    objective = squared_norm((study.targets.values - moments) @ weighting.root.T)
    point = Points.start(space.encode(params), params, study.targets.values, weighting.root)
    point = replace(point, moments=moments, distance=objective, converged=np.ones(1, dtype=bool))
    slack = zip(space.restrictions.inequalities, space.restrictions.slack(params)[0], strict=True)
    cautions = []
    if broken := [inequality.text for inequality, room in slack if not room >= -1e-12]:
        cautions.append(Caution("constraint-broken", f"The given parameters break {listed(broken)}."))
    return Fit(study, distance, weighting, point, np.ones(1, dtype=np.int64), objective, {}, tuple(cautions))


def _problem(found: Fit) -> tuple[Floats, Floats]:
    return found.study.targets.values, found.weighting.root


def _clipped(distance: Distance, points: Points) -> Points:
    return replace(points, u=np.clip(points.u, distance.space.lower, distance.space.upper))
