"""How the estimates respond to small changes, from the objective's full Hessian.

Without an exact fit, G'WG is not that Hessian, and with as many targets as parameters it is singular
(Hall and Inoue 2003). The Hessian is G'WG - Σ (W r)_i ∇²m_i, with r = m* - m. At an exact fit the
results are the usual sandwich, and the sensitivity of Andrews, Gentzkow and Shapiro (2017).

An estimate on a constraint slides along it: the constraint joins the moments as one more, with a great
weight, and with its Lagrange multiplier in the place of W r.

Shapes: p free parameters, k targets.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from data_pipeline.arrays import Floats, Ints
from estimation.search.multistart import Fit

_STEP = 2e-4  # in the search's coordinates, or relative to a fixed parameter
_FLAT = 1e-7  # curvature, where each parameter alone has about one
_SHARE = 1e-3  # of a flat direction: less is rounding error
_STIFFNESS = 1e3  # of a constraint, against the targets
# Relative changes of a moment: one that is only rounding error, and one that rounding does not blur.
_ROUNDING, _NOTICEABLE = 2e-14, 1e-7


@dataclass(frozen=True)
class Local:
    """Derivatives at the estimate, with W held fixed. A parameter on a bound stays there: its rows are 0."""

    jacobian: Floats  # dm/dθ, [k, p]
    to_moments: Floats  # dθ/dm*, [p, k]; NaN for the parameters in `flat` and `at_edge`
    to_fixed: Floats  # dθ/d(the fixed parameters asked for), [p, f]
    inside: Ints  # the n parameters that can move both ways
    hessian: Floats  # of half the objective, among those: [n, n]
    flat: tuple[str, ...]  # parameters along which, together, the objective does not curve upwards
    at_edge: tuple[str, ...]  # held, though not on a bound: the model cannot be solved just beyond them
    curved: Floats  # [p, k]: dθ/dm* along the directions that are not flat
    flat_directions: Floats  # [p, f]: changes of θ that span the flat ones
    units: Floats  # [p]: changes of the parameters that each move the weighted moments by one

    @classmethod
    def unknown(cls, fit: Fit) -> "Local":
        """For a point that is not a minimum, where these derivatives mean nothing."""
        p, k = len(fit.theta), len(fit.weighting.root)
        slopes, none = np.full((p, k), np.nan), np.empty((p, 0))
        return cls(slopes.T, slopes, none, np.arange(0), np.empty((0, 0)), (), (), slopes, none, np.zeros(p))

    def of_function(self, gradient: Floats) -> Floats:
        """dg/dθ [p] -> dg/dm* [k]; NaN if g changes along a flat direction. A product of two parameters
        can be identified though neither is."""
        moves = np.abs(gradient @ self.flat_directions) > _SHARE * np.linalg.norm(gradient * self.units)
        return np.where(moves.any(), np.nan, gradient @ self.curved)


def local_analysis(fit: Fit, fixed: Sequence[str] = ()) -> Local:
    """dθ/dm* = H⁻¹ G'W, with H the full Hessian; and dθ/df = -H⁻¹ ∂²(Q/2)/∂θ∂f for the `fixed` parameters."""
    space, root, p = fit.distance.space, fit.weighting.root, len(fit.theta)
    others = [fit.study.model.parameters.index(name) for name in fixed]
    columns = np.array([*space.columns, *others])
    steps = np.concatenate([_steps(fit), [_fixed_step(fit, column) for column in others]])
    jacobian = moment_slopes(fit, lambda params: fit.distance.moments(params)[0])
    at_edge = (_stuck(fit) == 0) & np.isnan(jacobian).any(axis=0)
    inside = np.flatnonzero((_stuck(fit) == 0) & ~at_edge)
    moving = np.concatenate([inside, np.arange(p, len(columns))])

    free = len(inside)
    G, hessian = _curvature(fit, columns[moving], steps[moving], free)
    sizes = np.linalg.norm(G[:, :free], axis=0)
    sizes = np.where(sizes > 0, sizes, 1)
    inverse, flat_vectors = _inverse(hessian[:, :free], sizes)
    flat = np.linalg.norm(flat_vectors, axis=1) > _SHARE

    curved, to_fixed = np.zeros((p, len(root))), np.zeros((p, len(others)))
    curved[inside] = steps[inside, None] * (inverse @ G[:, :free].T @ root)
    to_fixed[inside] = -steps[inside, None] * (inverse @ hessian[:, free:]) / steps[p:]
    units, directions = np.zeros(p), np.zeros((p, flat_vectors.shape[1]))
    units[inside] = steps[inside] / sizes
    directions[inside] = units[inside, None] * flat_vectors
    to_moments, unknown = curved.copy(), [*inside[flat], *np.flatnonzero(at_edge)]
    to_moments[unknown] = to_fixed[unknown] = np.nan
    per_unit = hessian[:, :free] / np.outer(steps[inside], steps[inside])
    flat_names = tuple(space.names[j] for j in inside[flat])
    edge_names = tuple(space.names[j] for j in np.flatnonzero(at_edge))
    return Local(
        jacobian, to_moments, to_fixed, inside, per_unit, flat_names, edge_names, curved, directions, units
    )


def propagated_errors(fit: Fit, sensitivity: Floats) -> Floats:
    """Sandwich standard errors, given the fixed parameters, of estimates with this dθ/dm*.

    If only the targets' standard errors are known, these are the largest that any correlation between
    the targets allows (Cocci and Plagborg-Møller 2021).
    """
    targets = fit.study.targets
    if targets.covariance is not None:
        errors = np.sqrt(np.maximum(np.vecdot(sensitivity @ targets.covariance, sensitivity), 0))
    elif targets.errors is not None:
        errors = np.abs(sensitivity) @ targets.errors
    else:
        errors = np.full(len(sensitivity), np.nan)
    return np.asarray(errors * np.sqrt(fit.study.estimator.variance_factor))


def unbounded_errors(fit: Fit, local: Local) -> Floats:
    """[p]: what stands in for the sandwich on a bound: the standard error in the linear problem without it.

    Let d be the parameter's column of R dm/dθ, less its projection on the interior parameters' columns. The
    estimate would move by d'R Δm* / d'd. The result is NaN where d vanishes.
    """
    root, p = fit.weighting.root, len(fit.theta)
    G = np.nan_to_num(root @ local.jacobian)
    sizes = np.linalg.norm(G, axis=0)
    G = G / np.where(sizes > 0, sizes, np.inf)
    directions = np.empty((p, len(root)))
    for j in range(p):
        others = G[:, (fit.sides == 0) & (np.arange(p) != j)]
        directions[j] = G[:, j] - others @ np.linalg.lstsq(others, G[:, j], rcond=1e-5)[0]
    lengths = np.linalg.norm(directions, axis=1)
    lengths = np.where(lengths > 1e-5, lengths, np.nan)
    return propagated_errors(fit, directions / (lengths**2 * sizes)[:, None] @ root)


def moment_slopes(fit: Fit, moments: Callable[[Floats], Floats]) -> Floats:
    """dm/dθ [k, p] of any function from params[B, P] to values[B, k]; one-sided on a bound."""
    p, sides = len(fit.theta), _stuck(fit)
    steps = _steps(fit) / np.where((sides == 0) | fit.distance.jumps, 1, 100)
    up, down = steps * (sides <= 0), steps * (sides >= 0)
    rows = np.tile(fit.params, (2, p, 1))
    rows[:, np.arange(p), fit.distance.space.columns] += [up, -down]
    above, below = np.split(moments(fit.distance.space.complete(rows.reshape(2 * p, -1))), 2)
    change = np.where(np.abs(above - below) < _ROUNDING * np.abs(above), 0, above - below)
    return np.asarray(change.T / (up + down))


def _stuck(fit: Fit) -> Floats:
    """[p]: the fit's `sides`, less those due only to a constraint, beyond which the model solves."""
    sides = fit.bound_sides
    for edge in fit.edges:
        if not edge.is_constraint:
            sides = np.where((sides == 0) & edge.pressed, np.sign(edge.normal), sides)
    return sides


def _steps(fit: Fit) -> Floats:
    """A small change of each parameter that keeps an interior one inside its bounds."""
    space, p = fit.distance.space, len(fit.theta)
    moves = np.concatenate([np.eye(p), -np.eye(p)]) * max(_STEP, fit.distance.step)
    moved = space.decode(fit.best.u + moves, np.tile(fit.params, (2 * p, 1)))[:, space.columns]
    up, down = moved[:p].diagonal() - fit.theta, fit.theta - moved[p:].diagonal()
    return np.where(_stuck(fit) == 0, np.minimum(up, down), np.maximum(up, down))


def _fixed_step(fit: Fit, column: int) -> float:
    """A small share of the parameter. Near zero, the least of a few steps that the moments notice."""
    value, moments = abs(float(fit.params[column])), fit.best.moments[0]
    usual = _STEP * max(value, 0.01)
    shorter = [step for step in (_STEP * value, value / 100, value / 2) if 0 < step < usual]
    for step in shorter:
        nudged = fit.distance.space.complete(fit.params + step * (np.arange(len(fit.params)) == column))
        if (np.abs(fit.distance.moments(nudged[None])[0][0] - moments) > _NOTICEABLE * np.abs(moments)).any():
            return step
    return usual


def _curvature(fit: Fit, columns: Ints, steps: Floats, free: int) -> tuple[Floats, Floats]:
    """R dm [k, n] and the Hessian of Q/2 [free, n], per step of n parameters, the free ones first."""
    root, restrictions, k = fit.weighting.root, fit.distance.space.restrictions, len(fit.weighting.root)
    pressed = {edge.text for edge in fit.edges if edge.is_constraint}
    active = [row for row, inequality in enumerate(restrictions.inequalities) if inequality.text in pressed]

    def moments_and_slack(params: Floats) -> Floats:
        params = restrictions.complete(params)
        return np.hstack([fit.distance.moments(params)[0], restrictions.slack(params)[:, active]])

    slopes, curvatures = _differences(moments_and_slack, fit.params, columns, steps, free)
    G, walls = root @ slopes[:k], slopes[k:]
    pull = root.T @ root @ (fit.study.targets.values - fit.best.moments[0])
    multipliers = np.zeros(len(active))
    if active and free and np.isfinite(slopes).all():
        multipliers = np.linalg.lstsq(walls[:, :free].T, -pull @ slopes[:k, :free])[0]
        scaled = walls[:, :free] / (np.linalg.norm(G[:, :free], axis=0) + 1e-30)
        walls = _STIFFNESS * walls / (np.linalg.norm(scaled, axis=1, keepdims=True) + 1e-300)
    hessian = G[:, :free].T @ G + walls[:, :free].T @ walls
    if not fit.distance.jumps:  # second differences of rough moments are mostly noise
        hessian -= curvatures @ np.append(pull, multipliers)
    return G, hessian


def _differences(
    function: Callable[[Floats], Floats], params: Floats, columns: Ints, steps: Floats, free: int
) -> tuple[Floats, Floats]:
    """Central differences of a function's k values, per step: first [k, n] and second [free, n, k]."""
    n, k = len(columns), function(params[None]).shape[1]
    if not n:
        return np.empty((k, 0)), np.empty((0, 0, k))
    moves = np.zeros((n, len(params)))
    moves[np.arange(n), columns] = steps / 2
    i, j = np.triu_indices(n)
    needed = (i < free) | (i == j)
    i, j = i[needed], j[needed]
    both, apart = moves[i] + moves[j], moves[i] - moves[j]
    values = function(params + np.concatenate([both, -both, apart, -apart]))
    up, down, left, right = values.reshape(4, len(i), k)
    second = np.empty((n, n, k))
    second[i, j] = second[j, i] = up + down - left - right
    return ((up - down)[i == j] / 2).T, second[:free]


def _inverse(hessian: Floats, sizes: Floats) -> tuple[Floats, Floats]:
    """The inverse [n, n] along the directions that curve upwards, and the other directions [n, f].

    Those are unit vectors in coordinates where each parameter is multiplied by its size[n].
    """
    scale = np.outer(sizes, sizes)
    values, vectors = np.linalg.eigh(np.nan_to_num(hessian / scale))
    curved = (values > _FLAT) & np.isfinite(hessian).all()
    return (vectors[:, curved] / values[curved]) @ vectors[:, curved].T / scale, vectors[:, ~curved]
