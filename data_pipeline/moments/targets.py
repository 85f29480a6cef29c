"""The moments to be matched: measured on a sample, or typed in."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from data_pipeline.arrays import Floats
from data_pipeline.errors import DataError, SettingsError, suggest
from data_pipeline.moments.filters import Filter
from data_pipeline.moments.measurement import Measurement
from data_pipeline.moments.statistics import Response, Statistics

FEWEST_OBSERVATIONS = 12


@dataclass(frozen=True)
class FirstMoments:
    """Parameters that are set from sample means, and so share in the sample's uncertainty.

    `rule` maps the means of `series` to parameter values, each an array of the same shape.
    Only the `parameters` named are taken from it.
    """

    series: Mapping[str, Floats]
    rule: Callable[[Mapping[str, Floats]], Mapping[str, Floats]]
    parameters: tuple[str, ...]


@dataclass(frozen=True)
class Sample:
    """Unfiltered series of one length, and the filter of each."""

    series: Mapping[str, Floats]
    filters: Mapping[str, Filter]
    first_moments: FirstMoments | None = None
    projection_lags: int = 2

    @property
    def periods(self) -> int:
        return len(next(iter(self.series.values())))

    def measurement(self, statistics: Statistics) -> Measurement:
        measurement = Measurement(statistics, self.filters, self.periods, self.projection_lags)
        for name in measurement.names:
            if name not in self.series:
                raise SettingsError(f"The data have no series '{name}'. {suggest(name, self.series)}")
        _check_length(measurement)
        _check_projections(measurement)
        return measurement

    def cycles(self, measurement: Measurement) -> Floats:
        series = np.array([self.series[name] for name in measurement.names])
        cycles = measurement.cycles(series)
        for name, whole, cycle in zip(measurement.names, series, cycles, strict=True):
            if not cycle.std() > 1e-9 * np.abs(whole).max():
                raise DataError(
                    f"Nothing is left of '{name}' after the filter ({self.filters[name].label}): "
                    "it is constant or a pure trend. Check the series."
                )
        return cycles

    def targets(self, statistics: Statistics) -> "Targets":
        measurement = self.measurement(statistics)
        values, covariance = measurement.from_terms(measurement.terms(self.cycles(measurement)))
        for name, value, variance in zip(statistics.names, values, covariance.diagonal(), strict=True):
            if not np.isfinite(value + variance):
                raise DataError(f"The moment {name} is undefined in these data. Leave it out.")
        return Targets(statistics, values, np.sqrt(covariance.diagonal()), covariance, self.filters, self)


@dataclass(frozen=True)
class Targets:
    """m*, with as much as is known of its uncertainty.

    Typed-in targets have no `sample`; their `filters`, if any, are infinite-sample ones.
    """

    statistics: Statistics
    values: Floats
    errors: Floats | None = None
    covariance: Floats | None = None
    filters: Mapping[str, Filter] = field(default_factory=dict)
    sample: Sample | None = None


def _check_length(measurement: Measurement) -> None:
    lost = measurement.periods - measurement.observations
    reach = max(
        p.lag + (3 * measurement.projection_lags if isinstance(p, Response) else 0)
        for p in measurement.statistics.primitives
    )
    if measurement.observations - reach < FEWEST_OBSERVATIONS:
        raise DataError(
            f"The sample has {measurement.periods} periods. The filter takes {lost} and the longest lag "
            f"{reach}, which leaves fewer than {FEWEST_OBSERVATIONS}. Use a longer sample, a shorter lag "
            "or another filter."
        )


def _check_projections(measurement: Measurement) -> None:
    """A moving filter mixes other periods into a response, so that it measures something else."""
    for p in measurement.statistics.primitives:
        if isinstance(p, Response):
            moving = {"hp", "bk", "hamilton"}
            for name, refused in ((p.x, moving), (p.shock, moving | {"difference"})):
                if measurement.filters[name].kind in refused:
                    raise SettingsError(
                        f"The filter of '{name}' ({measurement.filters[name].label}) would distort a "
                        "response. Use none, linear or quadratic for it."
                    )
