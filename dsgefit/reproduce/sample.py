"""Moments of the data as papers usually measure them, to be met by the model's infinite-sample moments.

dsgefit's own convention differs: it keeps every period, demeans each cycle, and gives the model the
same finite sample.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from data_pipeline.arrays import Floats
from data_pipeline.errors import SettingsError
from data_pipeline.moments.long_run import newey_west
from data_pipeline.moments.primitives import Covariance, Primitive, Product
from data_pipeline.moments.statistics import Statistics
from data_pipeline.moments.targets import FEWEST_OBSERVATIONS, Sample, Targets

_KEEP_THE_MEAN = ("none", "demean", "difference")


@dataclass(frozen=True)
class PaperTargets(Targets):
    """Targets without a sample for the model to imitate, whose errors are the means of influence[k, n]."""

    influence: Floats = field(kw_only=True)
    lags: int | None = field(kw_only=True)

    def centred_on(self, moments: Floats) -> "PaperTargets":
        """With the covariance of each period's terms about moments[k], and not about their own means."""
        covariance = newey_west(self.influence + (self.values - moments)[:, None], self.lags)
        return replace(self, covariance=covariance, errors=np.sqrt(covariance.diagonal()))


def paper_targets(sample: Sample, statistics: Statistics, drop: int) -> PaperTargets:
    """Filter each whole series, and average over the periods that follow the first `drop`.

    A covariance is the mean of x[t] y[t − lag] over those n periods, so a lag reaches into the dropped
    ones. Cycles are not demeaned again. The covariance of the k statistics is Newey and West's.
    """
    sample.measurement(statistics)  # refuses an unknown series
    if sample.aggregations or sample.seasons:
        raise SettingsError("infinite_sample cannot be used with aggregated or seasonally adjusted series.")
    if not 0 <= drop <= sample.periods - FEWEST_OBSERVATIONS:
        raise SettingsError(f"infinite_sample.drop must be from 0 to {sample.periods - FEWEST_OBSERVATIONS}.")
    terms = np.array([_terms(sample, primitive, drop) for primitive in statistics.primitives])
    if np.isnan(terms).any():
        raise SettingsError(
            f"A filter or a lag needs more than the {drop} periods that infinite_sample.drop leaves for it, "
            "or periods after the end. Drop more, or use hp, difference or none."
        )
    means = terms.mean(axis=1)
    influence = statistics.gradient(means) @ (terms - means[:, None])
    covariance = newey_west(influence, sample.newey_west_lags)
    values, errors = statistics.evaluate(means), np.sqrt(covariance.diagonal())
    return PaperTargets(
        statistics,
        values,
        errors,
        covariance,
        sample.filters,
        influence=influence,
        lags=sample.newey_west_lags,
    )


def _terms(sample: Sample, primitive: Primitive, drop: int) -> Floats:
    """[n]: the terms whose mean is the primitive."""
    if isinstance(primitive, Covariance):
        x, y = _cycle(sample, primitive.x, drop), _cycle(sample, primitive.y, drop)
        return np.asarray(x * _lagged(y, primitive.lag))[drop:]
    if isinstance(primitive, Product) and not primitive.centred:
        factors = [_lagged(_level(sample, name), lag) for name, lag in primitive.factors]
        return np.asarray(np.prod(factors, axis=0))[drop:]
    raise SettingsError("infinite_sample takes only means and second moments.")


def _cycle(sample: Sample, name: str, drop: int) -> Floats:
    """[periods], with NaN where the filter gives nothing."""
    filter = sample.filters[name]
    cycle = np.pad(filter.apply(sample.series[name]), filter.lost, constant_values=np.nan)
    return np.asarray(cycle - cycle[drop:].mean()) if filter.kind in _KEEP_THE_MEAN else cycle


def _level(sample: Sample, name: str) -> Floats:
    """[periods]. A mean is taken before any filter but a difference."""
    series = sample.series[name]
    return np.diff(series, prepend=np.nan) if sample.filters[name].kind == "difference" else series


def _lagged(series: Floats, lag: int) -> Floats:
    return np.concatenate([np.full(lag, np.nan), series[: len(series) - lag]])
