"""Which combinations of parameters the targets determine well, and which poorly.

The Jacobian alone misleads where no θ fits exactly: it is then singular at an interior minimum of a
square problem, although the objective curves upwards there. So the weak combination is read from the
objective's full Hessian, which at an exact fit is the square of the Jacobian.
"""

from dataclasses import dataclass

import numpy as np

from data_pipeline.arrays import Floats, Ints
from estimation.inference.local import Local
from estimation.search.multistart import Fit

_SINGULAR = 1e-4  # the smallest singular value over the largest, once every column has length one


@dataclass(frozen=True)
class Directions:
    """Strongest first. Moving a small distance t along one changes the objective by (strength t)²."""

    strengths: Floats  # [n]
    loadings: Floats  # [n directions, n parameters], each of length one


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
    _, singular, right = np.linalg.svd(G, full_matrices=False)
    values, vectors = np.linalg.eigh(hessian)
    curvature = Directions(np.sqrt(np.maximum(values[::-1], 0)), _signed(vectors.T[::-1]))
    verdict = "flat" if local.flat else "misfit" if _is_singular(G) else "regular"
    return Identification(inside, Directions(singular, _signed(right)), curvature, verdict)


def weakest_pair(fit: Fit, found: Identification | None) -> Ints:
    """The two parameters that load most on the weakest direction; those on a bound come last."""
    weight = np.zeros(len(fit.theta))
    if found:
        weight[found.inside] = 1 + np.abs(found.curvature.loadings[-1])
    return np.sort(np.argsort(-weight, kind="stable")[:2])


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
