"""Which moments a unit root leaves without a value, and what to tell the user."""

import numpy as np

from data_pipeline.arrays import Ints
from data_pipeline.moments.primitives import Primitive, Product, Response
from data_pipeline.moments.statistics import Statistics
from estimation.model import Process
from estimation.moments.observed import Observed
from estimation.status import INTRACTABLE, SINGLE_ROOT, STATIONARY, Status

_ALWAYS_MISSING = -1


class Existence:
    """A filter that removes trends bears one unit root. A mean bears one only in differences.

    With `population`, covariances are those of the unfiltered series.
    """

    def __init__(self, observed: Observed, statistics: Statistics, population: bool = False) -> None:
        self._observed, self._statistics, self._population = observed, statistics, population
        borne = [[self._borne(p, name) for name in observed.names] for p in statistics.primitives]
        self._most = np.array(borne, dtype=np.int64)  # [c, names]
        self._always_borne = self._most.min()
        self._has_trends = any(growth is not None for growth in observed.growths)

    def obstacles(self, process: Process) -> Ints | None:
        """The status [B, c] of each primitive, where OK is zero. None if they all exist."""
        if not self._has_trends and process.unit_roots.max(initial=0) <= self._always_borne:
            return None
        unit_roots = self._observed.unit_roots(process)
        if (unit_roots <= self._most.min(axis=0)).all():
            return None
        status = np.where(unit_roots == INTRACTABLE, Status.REPEATED_UNIT_ROOT, Status.UNIT_ROOT)
        return np.asarray((status[:, None, :] * (unit_roots[:, None, :] > self._most)).max(axis=2))

    def explain(self, process: Process) -> str:
        """Why a moment is missing in the first row, and the fix. It is empty if none is."""
        unit_roots = self._observed.unit_roots(process)[0]
        missing = np.argwhere(unit_roots > self._most)
        if process.status[0] or not len(missing):
            return ""
        column, place = missing[0]
        name, primitive = self._observed.names[place], self._statistics.primitives[column]
        moment = self._statistics.first_needing(primitive)
        if unit_roots[place] == INTRACTABLE:
            return (
                f"{moment} does not exist in the model: {name} has a double unit root, or another that one "
                "difference does not remove. Match its growth on both sides, as in y - y(-1). If it is given "
                "a trend, check that this names the trend's growth, and not its level."
            )
        has_trend = self._observed.growths[place] is not None
        cause = f"{moment} does not exist in the model: {name} has a {'trend' if has_trend else 'unit root'}"
        if isinstance(primitive, Product):
            return f"{cause}, and so no mean. Match that of a ratio, or use the filter difference."
        if self._population and self._observed.filters[name].removes_trends:
            return f"{cause}, and population moments see no filter. Use --model-moments filtered."
        return f"{cause}, and no filter removes it. Use the filter hp, bk or difference."

    def _borne(self, primitive: Primitive, name: str) -> int:
        """The worst that the series may have, if the primitive is to exist."""
        if name not in primitive.series or isinstance(primitive, Response):
            return INTRACTABLE
        filter = self._observed.filters[name]
        if not isinstance(primitive, Product):
            return SINGLE_ROOT if filter.removes_trends and not self._population else STATIONARY
        if filter.kind == "difference":
            return SINGLE_ROOT
        has_trend = self._observed.growths[self._observed.names.index(name)] is not None
        return _ALWAYS_MISSING if has_trend else STATIONARY
