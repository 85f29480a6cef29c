"""Moments by name, in an infinite sample, for callers who have a model and no data."""

from collections.abc import Mapping, Sequence
from functools import lru_cache

from data_pipeline.arrays import Floats, Ints
from data_pipeline.moments.filters import parse_filter
from data_pipeline.moments.statistics import Statistics
from estimation.model import Model
from estimation.moments.analytic import AnalyticMoments
from estimation.moments.observed import NO_TREND, Link


def moment_table(
    model: Model,
    names: Sequence[str],
    params: Floats,
    filter: str = "none",
    logs: Sequence[str] = (),
    links: Mapping[str, Link] | None = None,
) -> tuple[Floats, Ints]:
    """params[B, P] -> moments[B, len(names)] and status[B]. Only the cells that do not exist are NaN.

    A series without a link is the model's own detrended variable, or its logarithm if it is among `logs`.
    """
    return _prepared(model, tuple(names), filter, tuple(logs), tuple((links or {}).items())).cells(params)


@lru_cache(maxsize=32)
def _prepared(
    model: Model,
    names: tuple[str, ...],
    filter: str,
    logs: tuple[str, ...],
    links: tuple[tuple[str, Link], ...],
) -> AnalyticMoments:
    statistics = Statistics(names)
    own = {name: Link(name, log=name in logs, trend=NO_TREND) for name in statistics.variables}
    filters = dict.fromkeys(statistics.variables, parse_filter(filter))
    return AnalyticMoments(model, statistics, own | dict(links), filters)
