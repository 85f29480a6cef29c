"""Which combinations of parameters the targets determine well, and which poorly.

The Jacobian alone misleads where no θ fits exactly: it is then singular at an interior minimum of a
square problem, although the objective curves upwards there. So the weak combination is read from the
objective's full Hessian, which at an exact fit is the square of the Jacobian.

An estimate on a constraint can move only along it, so only those directions are analysed.
"""

from dataclasses import dataclass

import numpy as np

from data_pipeline.arrays import Floats, Ints
from estimation.inference.local import Local, moment_slopes
from estimation.search.multistart import Fit

_SINGULAR = 1e-4  # the smallest singular value over the largest, once every column has length one


@dataclass(frozen=True)
class Directions:
    """Strongest first. Moving a small distance t along one changes the objective by (strength t)²."""

    strengths: Floats  # [directions]
    loadings: Floats  # [directions, n parameters], each of length one


@dataclass(frozen=True)
class Identification:
    inside: Ints  # the n parameters that are analysed: those that can move both ways
    jacobian: Directions  # the singular values of W^½ G, per relative change of the parameters
    curvature: Directions  # the square roots of the full Hessian's eigenvalues, scaled alike
    verdict: str  # "regular", "misfit" (only the Jacobian is singular) or "flat" (so is the Hessian)


def identify(fit: Fit, local: Local, sizes: Floats) -> Identification | None:
    """`sizes` [p] are the parameters' units. None if no parameter can move, or the model fails nearby."""
    inside = local.inside
    G = fit.weighting.root @ local.jacobian[:, inside] * sizes[inside]
    hessian = local.hessian * np.outer(sizes[inside], sizes[inside])
    if not len(inside) or not np.isfinite(hessian).all():
        return None
    if not len(basis := _along_constraints(fit, inside, sizes)):
        return None
    G, hessian = G @ basis.T, basis @ hessian @ basis.T
    _, singular, right = np.linalg.svd(G, full_matrices=False)
    values, vectors = np.linalg.eigh(hessian)
    curvature = Directions(np.sqrt(np.maximum(values[::-1], 0)), _signed(vectors.T[::-1] @ basis))
    verdict = "flat" if local.flat else "misfit" if _is_singular(G) else "regular"
    return Identification(inside, Directions(singular, _signed(right @ basis)), curvature, verdict)


def weakest_pair(fit: Fit, found: Identification | None) -> Ints:
    """The two parameters that load most on the weakest direction; those on a bound come last."""
    weight = np.zeros(len(fit.theta))
    if found:
        weight[found.inside] = 1 + np.abs(found.curvature.loadings[-1])
    return np.sort(np.argsort(-weight, kind="stable")[:2])


def _along_constraints(fit: Fit, inside: Ints, sizes: Floats) -> Floats:
    """Orthonormal rows [directions, n]: the relative changes that leave the estimate on its constraints."""
    restrictions = fit.distance.space.restrictions
    pressed = {edge.text for edge in fit.edges if edge.is_constraint}
    if not pressed:
        return np.eye(len(inside))
    active = [inequality.text in pressed for inequality in restrictions.inequalities]
    normals = np.nan_to_num(moment_slopes(fit, restrictions.slack)[active][:, inside] * sizes[inside])
    normals /= np.linalg.norm(normals, axis=1, keepdims=True) + 1e-300
    _, singular, right = np.linalg.svd(normals)
    return np.asarray(right[np.count_nonzero(singular > _SINGULAR) :])


def _is_singular(G: Floats) -> bool:
    """Judged on columns of length one, so that the parameters' units play no part.

    A column can also vanish on its own, as when a lone moment is at its peak.
    """
    lengths = np.linalg.norm(G, axis=0)
    if lengths.min() < _SINGULAR**2 * max(lengths.max(), 1):
        return True
    singular = np.linalg.svd(G / lengths, compute_uv=False)
    return bool(singular[-1] < _SINGULAR * singular[0])


def _signed(rows: Floats) -> Floats:
    """A direction has no sign of its own: make its largest loading positive."""
    return np.asarray(rows * np.sign(rows[np.arange(len(rows)), np.abs(rows).argmax(axis=1)])[:, None])
