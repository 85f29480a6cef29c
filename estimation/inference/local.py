"""How the estimates respond to small changes, from the objective's full Hessian.

Without an exact fit, G'WG is not that Hessian, and with as many targets as parameters it is singular
(Hall and Inoue 2003). The Hessian is G'WG - Σ (W r)_i ∇²m_i, with r = m* - m. At an exact fit the
results are the usual sandwich, and the sensitivity of Andrews, Gentzkow and Shapiro (2017).
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from data_pipeline.arrays import Floats
from estimation.search.multistart import Fit

_STEP = 2e-4  # in the search's coordinates, or relative to a fixed parameter
_FLAT = 1e-7


@dataclass(frozen=True)
class Local:
    """Derivatives at the estimate, with W held fixed. A parameter on a bound stays there: its rows are 0."""

    jacobian: Floats  # dm/dθ, [k, p]
    to_moments: Floats  # dθ/dm*, [p, k]; NaN for the parameters in `flat`
    to_fixed: Floats  # dθ/d(the fixed parameters asked for), [p, f]
    flat: tuple[str, ...]  # parameters along which, together, the objective does not curve upwards


def local_analysis(fit: Fit, fixed: Sequence[str] = ()) -> Local:
    space, root, p = fit.distance.space, fit.weighting.root, len(fit.theta)
    others = [fit.study.model.parameters.index(name) for name in fixed]
    columns = np.array([*space.columns, *others])
    steps = np.concatenate([_steps(fit), _STEP * np.maximum(np.abs(fit.params[others]), 0.01)])
    inside = np.flatnonzero(fit.sides == 0)
    moving = np.concatenate([inside, np.arange(p, len(columns))])

    slopes, curvatures = _differences(fit, columns[moving], steps[moving])
    G = root @ slopes
    pull = root.T @ root @ (fit.study.targets.values - fit.best.moments[0])
    hessian = G.T @ G - curvatures @ pull
    free = len(inside)
    inverse, flat = _inverse(hessian[:free, :free], np.linalg.norm(G[:, :free], axis=0))
    to_moments, to_fixed = np.zeros((p, len(root))), np.zeros((p, len(others)))
    to_moments[inside] = steps[inside, None] * (inverse @ G[:, :free].T @ root)
    to_fixed[inside] = -steps[inside, None] * (inverse @ hessian[:free, free:]) / steps[p:]

    jacobian = np.empty((len(root), p))
    jacobian[:, inside] = slopes[:, :free] / steps[inside]
    for j in np.flatnonzero(fit.sides):
        inward = -fit.sides[j] * steps[j] / 100
        nudged = fit.params + inward * (np.arange(len(fit.params)) == columns[j])
        jacobian[:, j] = (fit.distance.moments(nudged[None])[0][0] - fit.best.moments[0]) / inward
    return Local(jacobian, to_moments, to_fixed, tuple(space.names[j] for j in inside[flat]))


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


def _steps(fit: Fit) -> Floats:
    """A small change of each parameter that keeps an interior one inside its bounds."""
    space, p = fit.distance.space, len(fit.theta)
    moves = np.concatenate([np.eye(p), -np.eye(p)]) * _STEP
    moved = space.decode(fit.best.u + moves, np.tile(fit.params, (2 * p, 1)))[:, space.columns]
    up, down = moved[:p].diagonal() - fit.theta, fit.theta - moved[p:].diagonal()
    return np.where(fit.sides == 0, np.minimum(up, down), np.maximum(up, down))


def _differences(fit: Fit, columns: Floats, steps: Floats) -> tuple[Floats, Floats]:
    """Central differences of the moments, per step: the first [k, n] and the second [n, n, k]."""
    n, k = len(columns), len(fit.weighting.root)
    if not n:
        return np.empty((k, 0)), np.empty((0, 0, k))
    moves = np.zeros((n, len(fit.params)))
    moves[np.arange(n), columns] = steps / 2
    i, j = np.triu_indices(n)
    both, apart = moves[i] + moves[j], moves[i] - moves[j]
    values = fit.distance.moments(fit.params + np.concatenate([both, -both, apart, -apart]))[0]
    up, down, left, right = values.reshape(4, len(i), k)
    second = np.empty((n, n, k))
    second[i, j] = second[j, i] = up + down - left - right
    return ((up - down)[i == j] / 2).T, second


def _inverse(hessian: Floats, sizes: Floats) -> tuple[Floats, Floats]:
    """The inverse, with NaN rows for the parameters of any direction that is flat or undefined."""
    scale = np.outer(*[np.where(sizes > 0, sizes, 1)] * 2)
    values, vectors = np.linalg.eigh(np.nan_to_num(hessian / scale))
    curved = (values > _FLAT) & np.isfinite(hessian).all()
    flat = np.linalg.norm(vectors[:, ~curved], axis=1) > 1e-3
    inverse = (vectors[:, curved] / values[curved]) @ vectors[:, curved].T / scale
    inverse[flat] = np.nan
    return inverse, flat
