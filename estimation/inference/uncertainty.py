"""Standard errors and intervals for a fit, by the methods that its targets allow."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from data_pipeline.arrays import Bools, Floats
from estimation.inference.bootstrap import Bootstrap, bootstrap
from estimation.inference.inversion import Inversion, invert
from estimation.inference.local import Local, local_analysis, propagated_errors
from estimation.inference.specification import SpecificationTest, specification_test
from estimation.parallel import Workers
from estimation.search.multistart import Fit

INTERVALS = ("profile", "percentile", "wald")

_FEWEST_DRAWS = 20  # for a quantile


@dataclass(frozen=True)
class Inference:
    bootstrap: int = 999
    resampling: str = "block"
    interval: str = "profile"
    level: float = 0.9


@dataclass(frozen=True)
class Uncertainty:
    errors: Floats  # [p]
    error_method: str  # bootstrap, sandwich, worst-case or none
    ends: Floats  # [p, 2]
    open: Bools  # [p, 2]: the interval runs to the bound
    interval_method: str  # one of INTERVALS, worst-case or none
    sandwich: Floats  # [p]
    local: Local
    draws: Bootstrap | None
    inversion: Inversion | None
    test: SpecificationTest | None


def assess(fit: Fit, options: Inference, workers: Workers) -> Uncertainty:
    targets, space, local = fit.study.targets, fit.distance.space, local_analysis(fit)
    sandwich = np.where(fit.sides == 0, propagated_errors(fit, local.to_moments), np.nan)
    errors, error_method, method, draws = sandwich, "sandwich", options.interval, None
    if targets.covariance is None:
        error_method = method = "none" if targets.errors is None else "worst-case"
    elif options.bootstrap:
        draws = bootstrap(fit, options.bootstrap, options.resampling, workers)
    resampled = draws.params[:, space.columns] if draws else np.empty((0, len(errors)))
    if len(resampled) > 1:
        errors, error_method = resampled.std(axis=0, ddof=1), "bootstrap"
    if len(resampled) < _FEWEST_DRAWS:
        quantiles = np.array([NormalDist().inv_cdf(share) for share in np.linspace(0.001, 0.999, 500)])
        resampled = fit.theta + quantiles[:, None] * sandwich
        method = "wald" if method == "percentile" else method

    multiples, (noise, reach) = _multiples(fit, options.level), _linearised(fit, local)
    linear = (multiples * noise) ** 2
    inversion = invert(fit, resampled, linear, options.level, workers) if method == "profile" else None
    if inversion:
        ends, is_open = inversion.ends, inversion.open
    else:
        tail = (1 - options.level) / 2
        half = multiples * np.where(fit.sides == 0, sandwich, noise / reach)
        ends = fit.theta[:, None] + half[:, None] * [-1, 1]
        if method == "percentile":
            low, high = np.quantile(resampled, [tail, 1 - tail], axis=0)
            # Draws that all lie on a bound would give an interval of no width.
            ends = np.where((low < high)[:, None], np.column_stack([low, high]), ends)
        ends = np.clip(ends, *space.bounds[:, :, None])
        is_open = (ends == space.bounds.T) | (fit.sides[:, None] == [-1, 1])
    ends = np.where(is_open & (method != "none"), space.bounds.T, ends)
    test = specification_test(fit, options.resampling, workers)
    return Uncertainty(errors, error_method, ends, is_open, method, sandwich, local, draws, inversion, test)


def _multiples(fit: Fit, level: float) -> Floats:
    """The normal quantile for each parameter: one-sided on a bound."""
    return np.where(fit.sides == 0, NormalDist().inv_cdf((1 + level) / 2), NormalDist().inv_cdf(level))


def _linearised(fit: Fit, local: Local) -> tuple[Floats, Floats]:
    """What stands in where the sandwich does not apply, as on a bound: the problem without the bound.

    Moving a parameter by one, while the interior ones adjust, moves the weighted moments along a direction
    by `reach`. Returns the sampling error of the targets in that direction, and `reach`.
    """
    root, p = fit.weighting.root, len(fit.theta)
    G = np.nan_to_num(root @ local.jacobian)
    size = np.linalg.norm(G, axis=0)
    G = G / np.where(size > 0, size, np.inf)
    directions = np.empty((p, len(root)))
    for j in range(p):
        others = G[:, (fit.sides == 0) & (np.arange(p) != j)]
        directions[j] = G[:, j] - others @ np.linalg.lstsq(others, G[:, j], rcond=1e-5)[0]
    length = np.linalg.norm(directions, axis=1)
    length = np.where(length > 1e-5, length, np.nan)
    noise = propagated_errors(fit, directions / length[:, None] @ root)
    return np.where(np.isnan(length), np.sqrt(fit.noise), noise), length * size
