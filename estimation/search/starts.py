"""Where the searches begin, and what can be learnt of the problem before they do."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from data_pipeline.arrays import Bools, Floats
from data_pipeline.errors import ModelError, SettingsError
from data_pipeline.prose import listed
from estimation.search.constraints import within_constraints
from estimation.search.distance import NARROW_STEP, Distance, Points
from estimation.search.sobol import sobol_points
from estimation.status import Status
from estimation.study import Study

_WIDE_STEPS = (2e-3, 5e-3, 0.01, 0.02, 0.04)
_AGREEMENT = 0.05  # slopes agree if they differ by less than this share of their size


class InfeasibleError(ModelError):
    """The model cannot be solved at any starting point."""


def feasible_starts(distance: Distance, study: Study, root: Floats) -> tuple[Points, dict[str, int]]:
    """The starts at which the model solves, evaluated, and a count of the others by reason.

    The first start is the model's own values, and the rest are randomised Sobol points. One that breaks a
    constraint is moved onto it.
    """
    space, estimator = distance.space, study.estimator
    u = space.first_start + sobol_points(estimator.starts, len(space.free), estimator.rng("starts"))
    own = space.encode(space.complete(study.params[None]))[0]
    u[0] = np.where(np.isnan(own), u[0], own)
    starts = Points.start(np.clip(u, space.lower, space.upper), study.params, study.targets.values, root)
    u, params = within_constraints(space, starts.u, space.decode(starts.u, starts.params), starts.held)
    _check_constraints_can_be_met(distance, params)
    starts = distance.evaluate(replace(starts, u=u))
    solved = np.isfinite(starts.distance)
    infeasible = distance.failures(starts.params[~solved])
    if not solved.any():
        refuse_unit_roots(distance, starts.params)
        counts = ", ".join(f"{reason} ({count})" for reason, count in infeasible.items())
        raise InfeasibleError(
            f"None of the {len(u)} starting points is feasible: {counts}. Check the fixed parameters "
            "and the bounds; `dsgefit solve` explains a failure at one point."
        )
    return starts[solved], infeasible


def refuse_unit_roots(distance: Distance, params: Floats) -> None:
    """If a unit root is why some row of params[B, P] has no moments, say which series has it, and the fix."""
    status = distance.moments(params)[1]
    for row in np.flatnonzero(np.isin(status, (Status.UNIT_ROOT, Status.REPEATED_UNIT_ROOT)))[:1]:
        if explanation := distance.moments.explain(params[row]):
            raise InfeasibleError(explanation)


def trimmed(distance: Distance, points: Points) -> Distance:
    """The same distance, without the slivers along the bounds where the model fails beside these points."""
    if distance.moments.costly:  # a search that gets there finds the edge by itself
        return distance
    space = distance.space

    def solves(u: Floats) -> Bools:
        params = space.decode(u, np.tile(points.params[0], (len(u), 1)))
        excluded = (space.restrictions.slack(params) < 0).any(axis=1)  # these say nothing of the model
        return np.asarray(excluded | ~np.isnan(distance.admitted_moments(params)[:, 0]))

    return replace(distance, space=space.trimmed(points.u[: min(16, distance.moments.batch)], solves))


def with_step_for_jumps(distance: Distance, points: Points) -> Distance:
    """The same distance, with differences as wide as its moments need near these points.

    Over a narrow step a simulated share has slope zero, and a quantile the slope of one observation. If the
    narrow slopes differ from wide ones at every point, the step becomes the least whose slopes agree with the
    next wider step's.
    """

    def slopes(step: float) -> Floats:
        at = points.u, points.params, points.held, points.moments
        return np.asarray(points.roots @ replace(distance, step=step).jacobian(*at))

    def agree(first: Floats, second: Floats, tolerance: float) -> Bools:
        """[points], judged target by target, so that a smooth one cannot hide one that jumps."""
        sizes = np.linalg.norm(second, axis=2)
        allowed = tolerance * sizes + 1e-5 * sizes.max(axis=1, keepdims=True)
        return np.asarray((np.linalg.norm(first - second, axis=2) <= allowed).all(axis=1))

    def still(step: float) -> Bools:
        """[points, k]: the moments that no parameter moves over this step."""
        at = points.u, points.params, points.held, points.moments
        return np.asarray(~replace(distance, step=step).jacobian(*at).any(axis=2))

    # A share may have no jump within the shorter steps, whose slopes then agree on zero.
    stairs = still(NARROW_STEP)
    if stairs.any():
        stairs &= ~still(_WIDE_STEPS[-1])
    narrow, wide = slopes(NARROW_STEP), slopes(_WIDE_STEPS[0])
    if not stairs.any() and (
        agree(narrow, wide, _AGREEMENT / 5).any() or agree(narrow, slopes(_WIDE_STEPS[0] / 10), 1e-4).any()
    ):
        return replace(distance, step=NARROW_STEP)
    for step, next_step in pairwise(_WIDE_STEPS):
        wider = slopes(next_step)
        if agree(wide, wider, _AGREEMENT).all() and not (stairs.any() and (stairs & still(step)).any()):
            return replace(distance, step=step)
        wide = wider
    return replace(distance, step=_WIDE_STEPS[-1])


def check_every_parameter_matters(distance: Distance, starts: Points) -> None:
    """Refuse a parameter that moves no moment, up or down, from any of these evaluated starts."""
    space, p = distance.space, starts.u.shape[1]
    moves = np.concatenate([size * np.eye(p) for size in (0.05, -0.05)])
    moved = starts.restarted(np.clip(starts.u[:, None] + moves, space.lower, space.upper))
    change = np.abs(distance.evaluate(moved).moments - moved.moments) / (np.abs(moved.moments) + 1e-6)
    change = change.reshape(-1, p, change.shape[1])
    idle = ~(change > 1e-8).any(axis=(0, 2)) & np.isfinite(change).any(axis=(0, 2))
    if names := [space.names[j] for j in np.flatnonzero(idle)]:
        them = "them" if len(names) > 1 else "it"
        raise SettingsError(
            f"No target depends on {listed(names)}, which leaves {them} unidentified. "
            f"Fix {them}, or add a target that responds to {them}."
        )


def _check_constraints_can_be_met(distance: Distance, params: Floats) -> None:
    """params[B, P] are the starts, each already moved as near to the constraints as it can get."""
    restrictions = distance.space.restrictions
    met = restrictions.slack(params) >= 0
    if met.all(axis=1).any():
        return
    texts = [inequality.text for inequality in restrictions.inequalities]
    never = [text for text, column in zip(texts, met.T, strict=True) if not column.any()]
    which = f"the constraint {texts[0]}" if len(texts) == 1 else f"the constraints {listed(texts)} together"
    culprits = f" None of those tried meets {listed(never)}." if 0 < len(never) < len(texts) else ""
    raise SettingsError(
        f"No point within the bounds meets {which}.{culprits} Check the direction of each inequality and the "
        "fixed parameters, or widen the bounds."
    )
