"""Population moments by name, for callers who have a model and no data."""

from collections.abc import Sequence
from functools import lru_cache

from data_pipeline.arrays import Floats, Ints
from data_pipeline.moments.filters import parse_filter
from data_pipeline.moments.statistics import Statistics
from estimation.moments.analytic import AnalyticMoments
from estimation.moments.observed import Link
from estimation.solver.compiled import CompiledModel


def moment_table(
    model: CompiledModel, names: Sequence[str], params: Floats, filter: str = "none", logs: Sequence[str] = ()
) -> tuple[Floats, Ints]:
    """params[B, P] -> moments[B, len(names)] and status[B]."""
    return _prepared(model, tuple(names), filter, tuple(logs))(params)


@lru_cache(maxsize=32)
def _prepared(
    model: CompiledModel, names: tuple[str, ...], filter: str, logs: tuple[str, ...]
) -> AnalyticMoments:
    statistics = Statistics(names)
    filters = None if filter == "none" else dict.fromkeys(statistics.variables, parse_filter(filter))
    return AnalyticMoments(model, statistics, {name: Link(name, log=True) for name in logs}, filters)
