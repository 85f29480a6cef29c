"""Whether a quarterly or monthly series still has its seasons."""

from collections.abc import Mapping

import numpy as np
from scipy.special import fdtrc

from data_pipeline.arrays import Floats
from data_pipeline.cautions import Caution
from data_pipeline.prose import listed

LEVEL = 0.001  # of the test: a run looks at several series, and a false alarm costs trust
FEWEST_YEARS = 4
YEARS_PER_TERM = 7  # how fast a drifting pattern may change
OUTLIER = 3.0  # robust standard deviations


def season_doubts(series: Mapping[str, Floats], per_year: int, remedy: str) -> list[Caution]:
    """One warning that names those of the series, keyed by their labels, that have seasons."""
    found = [label for label, values in series.items() if seasonal_p_value(values, per_year) < LEVEL]
    if not found:
        return []
    text = (
        f"There is a seasonal pattern in {listed(found)}. Seasons pass through the filter, and distort "
        f"volatilities and autocorrelations. Use seasonally adjusted data, or {remedy}."
    )
    return [Caution("seasonal-data", text)]


def seasonal_p_value(values: Floats, per_year: int = 4) -> float:
    """The p-value of "no seasons" for values[T], which may be logs, ratios or growth rates.

    It comes from F tests of the last sum in

        x[t] = a + b t + r1 x[t-1] + r2 x[t-2] + Σ_q Σ_k c[q, k] season[q, t] cos(π k t / T) + e[t],

    where the lags stand for the business cycle. With k = 0 alone the seasons are fixed; further k let them
    drift. The smaller of those two p-values is doubled (Bonferroni).
    """
    if per_year == 1 or len(values) < FEWEST_YEARS * per_year or not np.isfinite(values).all():
        return 1.0
    x = _without_outliers(values)
    target, time = x[2:], np.arange(len(x) - 2)
    cycle = np.column_stack([np.ones(len(time)), time / len(time), x[1:-1], x[:-2]])
    unexplained = _residual_sum(target, cycle)
    if unexplained <= 1e-16 * len(time):  # a constant, or a straight line
        return 1.0
    seasons = np.eye(per_year)[time % per_year, 1:] - 1 / per_year
    p_values = []
    for terms in (1, 1 + max(1, len(time) // (YEARS_PER_TERM * per_year))):
        drifting = [seasons * np.cos(np.pi * k * time / len(time))[:, None] for k in range(terms)]
        left = max(_residual_sum(target, np.hstack([cycle, *drifting])), 1e-300)
        added = (per_year - 1) * terms
        spare = len(time) - added - cycle.shape[1]
        p_values.append(fdtrc(added, spare, max(unexplained - left, 0) / added / (left / spare)))
    return float(min(1.0, 2 * min(p_values)))


def _without_outliers(values: Floats) -> Floats:
    """The series with its largest changes cut back, in units of a usual change.

    One quarter such as 2020Q2 would otherwise drown the seasons of all the others.
    """
    changes = np.diff(values)
    changes = changes - np.median(changes)
    usual = 1.4826 * np.median(np.abs(changes))  # the standard deviation, if changes are normal
    if usual <= 1e-9 * np.abs(values).max():
        return np.zeros(len(values))
    return np.concatenate([[0.0], np.cumsum(np.clip(changes / usual, -OUTLIER, OUTLIER))])


def _residual_sum(target: Floats, regressors: Floats) -> float:
    residuals = target - regressors @ np.linalg.lstsq(regressors, target, rcond=None)[0]
    return float(residuals @ residuals)
