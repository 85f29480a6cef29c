"""Whether the misfit that is left is more than sampling error, when there are spare moments.

Let e[k] be each target's misfit m* - m(θ) at the estimate, in standard errors. The objective is χ² only under
optimal weights. Under others it gives most say to the noisiest combinations of the targets, which costs a
test its power. So the test uses Newey's (1985) form, which holds for any weights:

    T = e' (C + λ I)⁻¹ e

C[k, k] is the second moment of e over samples from the fitted model, each fitted as the data were. The
p-value is the rank of the data's T among the samples'. In a long sample with optimal weights, T is
proportional to the objective. λ is a small share of C's largest eigenvalue: a model with few shocks leaves
almost no noise in some combinations, and a trifling misfit there should not reject it.

The targets that a fit misses most need not be the ones at fault, since the search trades one miss for
another. So a rejection is laid both to the target that is missed worst, and to those without which the model
fits best.

Shapes: k targets, S samples.
"""

from dataclasses import dataclass, replace

import numpy as np

from data_pipeline.arrays import Floats, Ints
from data_pipeline.moments.targets import Targets
from estimation.inference.local import Local
from estimation.inference.null import Null
from estimation.inference.profile import solve_from
from estimation.inference.resampled import Resampled
from estimation.parallel import Workers
from estimation.search.multistart import Fit
from estimation.search.weights import singular_below

_SAMPLES = 499
_RIDGE = 0.02
SIGNIFICANT = 0.05
_SUSPECTS, _MOST_DRIVERS = 10, 4
_TIE = 2.7  # between objectives, in multiples of what one target's sampling error adds


@dataclass(frozen=True)
class Contribution:
    """One target's part in the test."""

    name: str
    misfit: float  # (data - model) / standard error
    share: float  # of the objective; under weights that are not diagonal it may be negative
    p_value: float  # how often a true model misses some target, for its noise, as badly as this one is missed


@dataclass(frozen=True)
class SpecificationTest:
    statistic: float  # the least objective
    spare_moments: int  # the rank of the targets' covariance, less the rank of dm/dθ
    p_value: float
    method: str
    chi2_p_value: float | None  # of `statistic`, if the weights are optimal
    contributions: tuple[Contribution, ...]
    drivers: tuple[str, ...]  # the targets behind a rejection at 5%, worst first; none without one
    failed: int  # samples that could not be fitted, and are left out


def specification_test(fit: Fit, local: Local) -> SpecificationTest | None:
    """None if there is nothing to test: no spare moment, or no covariance of the targets."""
    targets = fit.study.targets
    if targets.covariance is None or (spare := _rank(targets) - _identified(fit, local)) < 1:
        return None
    gaps, errors = targets.values - fit.best.moments[0], np.asarray(targets.errors)
    own = gaps / np.where(errors > 0, errors, np.inf)
    simulated = Null(fit, Resampled(fit, _SAMPLES, "block")).misfits(fit.best)
    simulated = simulated[np.isfinite(simulated).all(axis=1)]
    p_value, each, standardised = _p_values(own, simulated)

    root, names = fit.weighting.root, targets.statistics.names
    shares = gaps * (root.T @ root @ gaps) / max(fit.objective, 1e-300)
    worst = np.argsort(-standardised)[:_SUSPECTS]
    drivers = [worst[0], *_costliest(fit, worst)] if p_value <= SIGNIFICANT else []
    source = (
        "samples simulated from the fitted model"
        if fit.study.can_simulate
        else "normal draws with the targets' covariance"
    )
    return SpecificationTest(
        statistic=fit.objective,
        spare_moments=spare,
        p_value=p_value,
        method=source,
        chi2_p_value=_chi2_p_value(fit, spare),
        contributions=tuple(map(Contribution, names, own.tolist(), shares.tolist(), each.tolist())),
        drivers=tuple(names[row] for row in dict.fromkeys(drivers))[:_MOST_DRIVERS],
        failed=_SAMPLES - len(simulated),
    )


def _p_values(own: Floats, simulated: Floats) -> tuple[float, Floats, Floats]:
    """Misfits own[k] and simulated[S, k] -> the test's p-value, each target's [k], and its size [k].

    A target's size is e² over its diagonal entry of C + λ I. Its p-value sets that against each sample's
    largest, which allows for there being many targets (Westfall and Young 1993). The data count as one more
    sample throughout, C included, so that under a true model their rank is uniform.
    """
    if not len(simulated):
        return np.nan, np.full(len(own), np.nan), own**2
    misfits = np.vstack([own, simulated])
    C = misfits.T @ misfits / len(misfits)
    C += (_RIDGE * np.linalg.eigvalsh(C)[-1] + 1e-300) * np.eye(len(own))
    whole = np.vecdot(misfits, np.linalg.solve(C, misfits.T).T)
    sizes = misfits**2 / C.diagonal()
    each = (sizes.max(axis=1, keepdims=True) >= sizes[0]).mean(axis=0)
    return float((whole >= whole[0]).mean()), each, sizes[0]


def _costliest(fit: Fit, suspects: Ints) -> Ints:
    """The target among `suspects` without which the least objective is lowest, and any that do about as well.

    Setting target j aside is letting it take any value, which projects the root R of the weights off its own
    j-th column.
    """
    root, count = fit.weighting.root, len(suspects)
    columns = root.T[suspects] / (np.linalg.norm(root.T[suspects], axis=1, keepdims=True) + 1e-300)
    problems = replace(
        fit.best[np.zeros(count, dtype=int)], roots=root - columns[:, :, None] * (columns @ root)[:, None]
    )
    starts = fit.minima.u[: 1 if fit.study.estimator.method == "smm" else 3]
    left = solve_from(fit, fit.distance, problems, np.tile(starts, (count, 1, 1)), Workers()).distance
    return np.asarray(suspects[left <= left.min() + _TIE * fit.noise])


def _chi2_p_value(fit: Fit, spare: int) -> float | None:
    """Hansen's (1982) test. Simulation error inflates the statistic by 1 + 1/S, which is taken out."""
    if fit.weighting.name not in ("optimal", "iterated"):
        return None
    from scipy.special import chdtrc

    return float(chdtrc(spare, fit.objective / fit.study.estimator.variance_factor))


def _rank(targets: Targets) -> int:
    """How many separate pieces of information the targets hold: a ratio of two others adds none."""
    covariance = np.asarray(targets.covariance)
    sizes = np.sqrt(np.where(covariance.diagonal() > 0, covariance.diagonal(), 1))
    return int(
        (np.linalg.eigvalsh(covariance / np.outer(sizes, sizes)) > singular_below(targets.statistics)).sum()
    )


def _identified(fit: Fit, local: Local) -> int:
    """The rank of dm/dθ near the estimate. At the estimate itself an inexact fit can make it singular."""
    space, p = fit.distance.space, len(fit.theta)
    if not local.flat:
        return p
    moves = fit.study.estimator.rng("rank").uniform(-0.1, 0.1, (1, 8, p))
    near = fit.distance.evaluate(fit.best.restarted(np.clip(fit.best.u + moves, space.lower, space.upper)))
    near = near[np.isfinite(near.distance)]
    if not len(near):
        return p
    errors = np.asarray(fit.study.targets.errors)
    G = fit.distance.jacobian(near.u, near.params, near.held, near.moments)
    G /= np.where(errors > 0, errors, np.inf)[:, None]
    G /= np.maximum(np.linalg.norm(G, axis=1, keepdims=True), 1e-300)
    return int(np.linalg.matrix_rank(G, tol=1e-5).max())
