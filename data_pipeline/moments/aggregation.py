"""Series that are observed less often than the model moves."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from data_pipeline.arrays import Floats
from data_pipeline.errors import SettingsError, suggest
from data_pipeline.moments.filters import Filter

AGGREGATES = ("mean", "sum", "last")


@dataclass(frozen=True)
class Aggregation:
    """One observation is the mean, the sum or the last of `span` periods.

    A mean of logs stands for the log of a mean, to first order. So if the series is `in_logs`, the log of a
    sum is that mean plus log(span). With `sampled`, it is the last period whatever `how` says.
    """

    span: int = 1
    how: str = "mean"
    in_logs: bool = False
    sampled: bool = False

    def __post_init__(self) -> None:
        if self.how not in AGGREGATES:
            raise SettingsError(f"There is no aggregate '{self.how}'. {suggest(self.how, AGGREGATES)}")

    @property
    def weights(self) -> Floats:
        """[span]: the weight of each period in an observation, the earliest first."""
        if self.how == "last" or self.sampled:
            return np.append(np.zeros(self.span - 1), 1.0)
        return np.full(self.span, 1.0 if self.how == "sum" and not self.in_logs else 1 / self.span)

    @property
    def offset(self) -> float:
        """The constant that an observation has besides."""
        return float(np.log(self.span)) if self.how == "sum" and self.in_logs else 0.0

    def further(self, span: int) -> "Aggregation":
        """From these observations to one every `span` periods of the model."""
        return Aggregation(span // self.span, self.how, self.in_logs)

    def apply(self, series: Floats) -> Floats:
        """series[..., T] -> [..., T / span]."""
        if self.span == 1:
            return series
        return series.reshape(*series.shape[:-1], -1, self.span) @ self.weights

    def response(self, frequencies: Floats) -> NDArray[np.complex128]:
        """The frequency response, with an observation dated at its last period."""
        return np.asarray(np.exp(-1j * np.outer(frequencies, np.arange(self.span))) @ self.weights[::-1])


def filter_at(
    name: str, span: int, filters: Mapping[str, Filter], aggregations: Mapping[str, Aggregation]
) -> Filter:
    """The filter of a series that is taken once every `span` model periods.

    Below its own frequency it takes the filter of the series that it meets there, if that is of the same
    kind. Otherwise its own is rescaled.
    """
    own, own_span = filters[name], aggregations.get(name, Aggregation()).span
    if span == own_span:
        return own
    for other, aggregation in aggregations.items():
        if aggregation.span == span and other in filters and filters[other].kind == own.kind:
            return filters[other]
    return own.coarser(span // own_span)
