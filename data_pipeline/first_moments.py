"""The small open economy's parameters that come from sample means: α, r* and the trade balance's share."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from data_pipeline.arrays import Floats


@dataclass(frozen=True)
class FirstMomentRule:
    """Each of `alpha`, `rstar` and `tby` is a number, or names the series whose mean gives it."""

    alpha: str | float
    rstar: str | float
    tby: str | float
    delta: float

    def __call__(self, means: Mapping[str, Floats]) -> dict[str, Floats]:
        """The parameters that follow a mean. r* is NaN unless positive, as a steady state needs."""
        values = {}
        if isinstance(self.rstar, str):
            values["rstar"] = np.where(means[self.rstar] > 0, means[self.rstar], np.nan)
        if self.alpha == "labour-share":
            values["alpha"] = 1 - means["labour-share"]
        elif self.alpha == "investment-share":
            rstar = values["rstar"] if isinstance(self.rstar, str) else self.rstar
            values["alpha"] = means["investment-share"] * (rstar + self.delta) / self.delta
        if isinstance(self.tby, str):
            values["tb_share"] = means[self.tby]
        return values
