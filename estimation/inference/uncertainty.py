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
        resampled = fit.theta + quantiles[:, None] * _errors_off_bounds(fit, local, sandwich)
        method = "wald" if method == "percentile" else method

    inversion = invert(fit, resampled, options.level, workers) if method == "profile" else None
    if inversion:
        ends, is_open = inversion.ends, inversion.open
    else:
        tail = (1 - options.level) / 2
        if method == "percentile":
            ends = np.quantile(resampled, [tail, 1 - tail], axis=0).T
        else:
            ends = _wald_ends(fit, local, sandwich, options.level)
        ends = np.clip(ends, *space.bounds[:, :, None])
        is_open = (ends == space.bounds.T) | (fit.sides[:, None] == [-1, 1])
    ends = np.where(is_open & (method != "none"), space.bounds.T, ends)
    test = specification_test(fit, options.resampling, workers)
    return Uncertainty(errors, error_method, ends, is_open, method, sandwich, local, draws, inversion, test)


def _wald_ends(fit: Fit, local: Local, sandwich: Floats, level: float) -> Floats:
    """The estimate plus and minus a multiple of its standard error; one-sided from a bound."""
    multiple = np.where(fit.sides == 0, NormalDist().inv_cdf((1 + level) / 2), NormalDist().inv_cdf(level))
    reach = multiple * _errors_off_bounds(fit, local, sandwich)
    return np.asarray(fit.theta[:, None] + reach[:, None] * [-1, 1])


def _errors_off_bounds(fit: Fit, local: Local, sandwich: Floats) -> Floats:
    """For a parameter on a bound, the standard error that it would have if the bound were not there."""
    errors = sandwich.copy()
    root = fit.weighting.root
    for j in np.flatnonzero(fit.sides):
        moving = (fit.sides == 0) | (np.arange(len(errors)) == j)
        G = np.nan_to_num(root @ local.jacobian[:, moving])
        size = np.maximum(np.linalg.norm(G, axis=0), 1e-300)
        sensitivity = np.linalg.pinv(G / size) / size[:, None] @ root
        errors[j] = propagated_errors(fit, sensitivity)[moving[:j].sum()]
    return errors
