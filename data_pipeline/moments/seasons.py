"""Seasonal adjustment. It is linear, so the model's series go through it as the data do."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from data_pipeline.arrays import Floats
from data_pipeline.errors import DataError, SettingsError, suggest

SEASONAL = ("dummies", "stl")
_FEWEST_YEARS = 3


@dataclass(frozen=True)
class Seasons:
    """How to take the seasons out of a series that has `period` observations a year."""

    method: str
    period: int = 4

    def __post_init__(self) -> None:
        if self.method not in SEASONAL:
            raise SettingsError(
                f"There is no seasonal adjustment '{self.method}'. {suggest(self.method, SEASONAL)}"
            )
        if self.period < 2:
            raise SettingsError("Annual data have no seasons to adjust. Leave seasonal out.")

    def apply(self, series: Floats) -> Floats:
        """series[..., T] less its seasonal part. A constant and a linear trend pass through unchanged."""
        periods = series.shape[-1]
        if periods < _FEWEST_YEARS * self.period:
            raise DataError(f"Seasonal adjustment needs {_FEWEST_YEARS} years of data. Use a longer sample.")
        return np.asarray(series - series @ _seasonal_part(self, periods).T)


@lru_cache(maxsize=8)
def _seasonal_part(seasons: Seasons, periods: int) -> Floats:
    """S[T, T], such that the seasonal part of x is S x."""
    if seasons.method == "stl":
        from statsmodels.tsa.seasonal import STL

        columns = [STL(unit, period=seasons.period, robust=False).fit().seasonal for unit in np.eye(periods)]
        return np.column_stack(columns)
    # Without the trend, growth within each year would be taken for a seasonal pattern.
    dummies = np.eye(seasons.period)[np.arange(periods) % seasons.period]
    effects = np.linalg.pinv(np.column_stack([dummies, np.linspace(-1, 1, periods)]))[:-1]
    return np.asarray(dummies @ (effects - effects.mean(axis=0)))
