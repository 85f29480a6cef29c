"""Whether one model fits the same targets better than another by more than sampling noise.

The *gap* is the worse fit's objective less the better's. It must pass two tests, so the p-value is the larger
of theirs, as in Vuong's (1989) two steps.

1. Could the better model have gained that much by fitting noise? The data are resampled, and recentred so
   that it has nothing else to gain: by m(worse) - m(better). Both models are fitted to each draw, and the
   p-value is the rank of the data's gap among the draws'. Neither model need be true.
2. For a *nested* pair: the same rank, among samples simulated from the smaller model. That is right in short
   samples, on a bound, and where the larger model has parameters that the smaller leaves unidentified, as the
   persistence of a shock that is switched off.
   For any other pair: Rivers and Vuong's (2002) test that the two are equally far from the truth. The
   difference of the roots of the objectives is set against its standard deviation over resampled data. Each
   draw has its own weights, since their error counts when a model is false (Hall and Pelletier 2011).

Shapes: S samples or draws, k targets.
"""

from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np

from data_pipeline.arrays import Floats
from data_pipeline.errors import SettingsError
from estimation.inference.null import Null
from estimation.inference.profile import solve_from
from estimation.inference.resampled import Resampled, resample
from estimation.inference.specification import SIGNIFICANT
from estimation.parallel import Workers
from estimation.search.distance import Points
from estimation.search.multistart import Fit

_WARM_STARTS, _SCATTERED_STARTS = 2, 8
_SAME_MOMENTS = 1e-3  # a distance, as a share of what one target's sampling error adds


@dataclass(frozen=True)
class Comparison:
    objectives: tuple[float, float]
    gap: float  # the first objective less the second
    nested: bool
    p_value: float
    better: int | None  # 0 or 1; None unless the gap is significant at 5%
    method: str
    failed: int  # samples and draws that either model could not be fitted to, which are left out


def compare_fits(
    first: Fit, second: Fit, workers: Workers, nested: bool | None = None, samples: int = 199
) -> Comparison:
    """Test the gap between two fits of the same targets, under the same weights.

    `nested` says whether the model with fewer free parameters is a special case of the other. If it is None,
    the pair counts as nested when the larger model can reproduce the smaller one's fitted moments.
    """
    _check_comparable(first, second)
    worse, better = (first, second) if first.objective >= second.objective else (second, first)
    gap, imitation = worse.objective - better.objective, _imitation(better, worse, workers)
    smaller, larger = sorted((worse, better), key=lambda fit: len(fit.theta))
    if nested is None:
        nearest = imitation if larger is better else _imitation(larger, smaller, workers)
        nested = bool(
            len(smaller.theta) < len(larger.theta) and nearest.distance[0] < _SAME_MOMENTS * first.noise
        )

    def objectives(problems: list[Points]) -> Floats:
        """[draws that both can fit, 2], for the worse and the better model's own problems."""
        starts = worse.warm_starts(_WARM_STARTS), np.vstack([better.warm_starts(_WARM_STARTS), imitation.u])
        ends = [
            solve_from(fit, fit.distance, own, np.tile(u, (samples, 1, 1)), workers, "Comparing").distance
            for fit, own, u in zip((worse, better), problems, starts, strict=True)
        ]
        return np.column_stack(ends)[np.isfinite(ends).all(axis=0)]

    # One sieve serves both models only if they take their first moments from the same series.
    kind = "sieve" if _series_of_means(first) == _series_of_means(second) else "block"
    resampled = [
        _resampled(fit, kind, first.study.estimator.rng("comparison"), samples) for fit in (worse, better)
    ]
    shift = worse.best.moments - better.best.moments
    recentred = objectives([replace(problems, targets=problems.targets + shift) for problems in resampled])
    tie = gap <= first.exact_threshold + 1e-6 * worse.objective
    by_noise = 1.0 if tie else _rank_of_gap(gap, recentred)
    if nested:
        method = "samples simulated from the smaller model, and a recentred bootstrap"
        simulated = Null(worse, Resampled(worse, samples, "block")).problems(worse.best)
        theirs = Points.start(
            np.tile(better.best.u, (samples, 1)), better.params, simulated.targets, simulated.roots
        )
        others = objectives([simulated, theirs])
        p_value = np.maximum(by_noise, _rank_of_gap(gap, others))
    else:
        method = "Rivers and Vuong's test, by the bootstrap"
        others = objectives(resampled)
        p_value = np.clip(
            2 * by_noise, _equally_far(worse, better, others), 1
        )  # either might have been ahead
    return Comparison(
        objectives=(first.objective, second.objective),
        gap=first.objective - second.objective,
        nested=nested,
        p_value=float(p_value),
        better=int(better is second) if p_value <= SIGNIFICANT else None,
        method=method,
        failed=2 * samples - len(recentred) - len(others),
    )


def _check_comparable(first: Fit, second: Fit) -> None:
    ours, theirs = first.study.targets, second.study.targets
    if ours.statistics.names != theirs.statistics.names or not np.allclose(
        ours.values, theirs.values, 1e-9, 0
    ):
        raise SettingsError("Two fits can be compared only on the same targets, measured on the same data.")
    W = [fit.weighting.root.T @ fit.weighting.root for fit in (first, second)]
    if not np.allclose(W[0], W[1], rtol=1e-6, atol=1e-12 * np.abs(W[0]).max()):
        raise SettingsError(
            "Two fits can be compared only under the same weights. Iterated weights follow each model's own "
            "fit: use diagonal or optimal ones."
        )
    if ours.covariance is None:
        raise SettingsError("Comparing two fits needs the whole covariance of the targets. Give it, or data.")


def _imitation(fit: Fit, other: Fit, workers: Workers) -> Points:
    """The point [1] at which the model of `fit` comes nearest to the moments that `other` fitted."""
    space, rng = fit.distance.space, fit.study.estimator.rng("imitation")
    scattered = space.first_start + rng.random((_SCATTERED_STARTS, len(fit.theta)))
    shared = dict(zip(other.study.model.parameters, other.params, strict=True))
    alike = [shared.get(name, own) for name, own in zip(fit.study.model.parameters, fit.params, strict=True)]
    starts = np.vstack([fit.minima.u, np.nan_to_num(space.encode(np.array([alike]))), scattered])
    problem = replace(fit.best, targets=other.best.moments)
    return solve_from(fit, fit.distance, problem, np.clip(starts, space.lower, space.upper)[None], workers)


def _series_of_means(fit: Fit) -> list[str]:
    sample = fit.study.targets.sample
    return list(sample.first_moments.series) if sample and sample.first_moments else []


def _resampled(fit: Fit, method: str, rng: np.random.Generator, count: int) -> Points:
    """The fit's problem on `count` resamples. Generators in the same state give the same resamples."""
    study = fit.study
    draws = resample(study.targets, method, rng, count)
    params = np.tile(fit.params, (count, 1))
    for name, values in draws.fixed.items():
        params[:, study.model.parameters.index(name)] = values
    roots = fit.weighting.roots(draws.covariance)
    return Points.start(np.tile(fit.best.u, (count, 1)), params, draws.values, roots)


def _rank_of_gap(gap: float, objectives: Floats) -> float:
    """The share of objectives[S, 2], with the data as one more, whose gap is as large."""
    if not len(objectives):
        return np.nan
    return float((1 + (objectives[:, 0] - objectives[:, 1] >= gap).sum()) / (1 + len(objectives)))


def _equally_far(worse: Fit, better: Fit, objectives: Floats) -> float:
    """The two-sided normal p-value of √Q(worse) - √Q(better), given its resampled objectives[S, 2]."""
    if len(objectives) < 2:
        return np.nan
    spread = np.diff(np.sqrt(objectives)).std(ddof=1)
    difference = np.sqrt(worse.objective) - np.sqrt(better.objective)
    return 2 * NormalDist().cdf(-difference / max(spread, 1e-300))
