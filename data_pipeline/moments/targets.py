"""The moments to be matched: measured on a sample, or typed in."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

import numpy as np

from data_pipeline.arrays import Floats
from data_pipeline.errors import DataError, SettingsError, suggest
from data_pipeline.moments.aggregation import Aggregation
from data_pipeline.moments.custom import custom_statistics
from data_pipeline.moments.filters import Filter
from data_pipeline.moments.long_run import newey_west
from data_pipeline.moments.measurement import Measurement
from data_pipeline.moments.primitives import Custom, Primitive, Product, Response, VarResponse
from data_pipeline.moments.seasons import Seasons
from data_pipeline.moments.statistics import Statistics
from data_pipeline.prose import listed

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
    """Unfiltered series of one length, and how each is treated.

    `aggregations` names the series that are observed less often than the model moves. One that is also less
    frequent than other series repeats each observation over the periods that it covers.
    """

    series: Mapping[str, Floats]
    filters: Mapping[str, Filter]
    first_moments: FirstMoments | None = None
    projection_lags: int = 2
    aggregations: Mapping[str, Aggregation] = field(default_factory=dict)
    seasons: Mapping[str, Seasons] = field(default_factory=dict)
    newey_west_lags: int | None = None  # None: by Newey and West's rule

    def __post_init__(self) -> None:
        spans = sorted(set(self.spans.values()))
        if any(wider % narrower for narrower, wider in pairwise(spans)):
            raise SettingsError(
                f"Observations that cover {listed(map(str, spans))} periods of the model do not fit into one "
                "another. Bring the series to one frequency."
            )
        if spans and self.periods % (spans[-1] // spans[0]):
            raise DataError("The sample must cover whole observations of its least frequent series.")

    @property
    def periods(self) -> int:
        return len(next(iter(self.series.values())))

    @property
    def spans(self) -> dict[str, int]:
        """The model periods in one observation of each series."""
        return {name: self.aggregations.get(name, Aggregation()).span for name in self.series}

    def window(self, part: slice) -> "Sample":
        """A part of the sample, cut to whole observations of its least frequent series."""
        step = max(self.spans.values()) // min(self.spans.values())
        start, stop, _ = part.indices(self.periods)
        kept = slice(start + -start % step, stop - stop % step)
        first = self.first_moments
        if first:
            first = replace(first, series={name: values[kept] for name, values in first.series.items()})
        series = {name: values[kept] for name, values in self.series.items()}
        return replace(self, series=series, first_moments=first)

    def measurement(self, statistics: Statistics) -> Measurement:
        for name in statistics.variables + statistics.shocks:
            if name not in self.series:
                raise SettingsError(f"The data have no series '{name}'. {suggest(name, self.series)}")
        measurement = self._measurement(statistics.at(self.spans))
        check_responses(measurement.statistics, self.aggregations)
        _check_length(measurement)
        _check_projections(measurement)
        return measurement

    def custom(self, function: Callable[[Any], Any], name: str) -> list[Custom]:
        """The statistics that a Python function computes from all the series."""
        measurement = self._measurement(Statistics([]))
        if len(set(self.spans.values())) > 1:
            raise SettingsError(
                f"The function {name} is given one table of all the series, and these differ in frequency. "
                "Bring them to one frequency."
            )
        seen = np.array([measurement.as_functions_see(*item) for item in self.series.items()])
        return custom_statistics(function, list(self.series), seen, name)

    def cycles(self, measurement: Measurement) -> Floats:
        cycles = measurement.cycles(np.array([self.series[name] for name in measurement.names]))
        primitives = measurement.statistics.primitives
        filtered = {x for p in primitives if not isinstance(p, Product | Custom) for x in p.series}
        for name, cycle in zip(measurement.names, cycles, strict=False):
            must_move = name in filtered or name in measurement.statistics.shocks
            if must_move and not np.nanstd(cycle) > 1e-9 * np.abs(self.series[name]).max():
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
        errors = np.sqrt(covariance.diagonal())
        return Targets(statistics, values, errors, covariance, self.filters, self, self.aggregations)

    def _measurement(self, statistics: Statistics) -> Measurement:
        return Measurement(
            statistics,
            self.filters,
            self.periods,
            self.projection_lags,
            self.aggregations,
            self.seasons,
            self.newey_west_lags,
        )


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
    aggregations: Mapping[str, Aggregation] = field(default_factory=dict)

    def select(self, rows: Sequence[int]) -> "Targets":
        """Some of these targets, in the order given."""
        rows = list(rows)
        return replace(
            self,
            statistics=self.statistics.select(rows),
            values=self.values[rows],
            errors=None if self.errors is None else self.errors[rows],
            covariance=None if self.covariance is None else self.covariance[np.ix_(rows, rows)],
        )

    def covariance_about(self, moments: Floats) -> Floats:
        """The covariance [k, k] with each period's terms centred on moments[k], and not on the data's own.

        Typed-in targets and Python functions have no terms, so theirs stays as it is.
        """
        assert self.covariance is not None
        if self.sample is None:
            return self.covariance
        measurement = self.sample.measurement(self.statistics)
        if measurement.functions:
            return self.covariance
        influence = measurement.influence(measurement.terms(self.sample.cycles(measurement)))
        return newey_west(influence + (self.values - moments)[:, None], self.sample.newey_west_lags)


def check_responses(statistics: Statistics, aggregations: Mapping[str, Aggregation]) -> None:
    spans = {name: aggregation.span for name, aggregation in aggregations.items()}
    for p in statistics.primitives:
        if isinstance(p, Response) and max(spans.get(p.x, 1), spans.get(p.shock, 1)) > 1:
            raise SettingsError(
                f"The response of {p.x} to {p.shock} depends on when in a period of the data the shock "
                "comes, so it cannot be matched with aggregated data. Match a VAR's responses (var_irf)."
            )


def _check_length(measurement: Measurement) -> None:
    statistics = measurement.statistics
    for primitive, span in zip(statistics.primitives, statistics.spans, strict=True):
        periods, kept = measurement.periods * measurement.span // span, measurement.kept_at(span)
        left, reach = kept.stop - kept.start, _reach(primitive, measurement.projection_lags)
        if left - reach < FEWEST_OBSERVATIONS:
            raise DataError(
                f"The sample has {periods} periods. The filter takes {periods - left} and the longest lag "
                f"{reach}, which leaves fewer than {FEWEST_OBSERVATIONS}. Use a longer sample, a shorter lag "
                "or another filter."
            )
        if (measurement.newey_west_lags or 0) >= left:
            raise SettingsError(
                f"{measurement.newey_west_lags} Newey-West lags are too many for {left} observations. "
                "Ask for fewer, or leave the number out."
            )


def _reach(primitive: Primitive, projection_lags: int) -> int:
    """The observations that lags and regressors use up."""
    if isinstance(primitive, VarResponse):
        return primitive.var.lags * (1 + len(primitive.var.series))
    return primitive.lag + (3 * projection_lags if isinstance(primitive, Response) else 0)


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
