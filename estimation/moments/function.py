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
        if len(params) > self.batch:
            parts = [self(params[first : first + self.batch]) for first in range(0, len(params), self.batch)]
            return np.concatenate([part[0] for part in parts]), np.concatenate([part[1] for part in parts])
        primitives, status = self.primitives(params)
        values = self.statistics.evaluate(primitives)
        if status.any() or not np.isfinite(values).all():
            status[(status == 0) & ~np.isfinite(values).all(axis=1)] = Status.UNDEFINED_MOMENT
            values[status != 0] = np.nan
        return values, status

    @abstractmethod
    def primitives(self, params: Floats) -> tuple[Floats, Ints]:
        """The autocovariances and responses [B, c] that the statistics are made of, and status[B]."""
