"""What the search needs of a model: moments for a batch of parameter values."""

from abc import ABC, abstractmethod

import numpy as np

from data_pipeline.arrays import Floats, Ints
from data_pipeline.moments.statistics import Statistics
from estimation.status import Status


class MomentFunction(ABC):
    statistics: Statistics
    costly = False  # whether one θ is a long simulation, so that the search must be sparing
    batch: int  # rows worked on at a time, which bounds the memory used

    def __call__(self, params: Floats) -> tuple[Floats, Ints]:
        """params[B, P] -> moments[B, k] and status[B]. An infeasible row is all NaN."""
        values, status = self.cells(params)
        if status.any():
            values[status != 0] = np.nan
        return values, status

    def cells(self, params: Floats) -> tuple[Floats, Ints]:
        """The same, except that a row keeps those of its moments that exist."""
        if len(params) > self.batch:
            parts = [
                self.cells(params[first : first + self.batch]) for first in range(0, len(params), self.batch)
            ]
            return np.concatenate([part[0] for part in parts]), np.concatenate([part[1] for part in parts])
        primitives, status = self.primitives(params)
        values = self.statistics.evaluate(primitives)
        if not (finite := np.isfinite(values)).all():
            status[(status == 0) & ~finite.all(axis=1)] = Status.UNDEFINED_MOMENT
            values[~finite] = np.nan
        return values, status

    @abstractmethod
    def primitives(self, params: Floats) -> tuple[Floats, Ints]:
        """What the statistics are made of [B, c], NaN where it does not exist, and status[B]."""

    def explain(self, params: Floats) -> str:
        """The cause and the fix, if a unit root leaves a moment without a value at params[P]; else empty."""
        return ""
