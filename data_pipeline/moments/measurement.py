"""How statistics are measured on a sample. Real and simulated samples go through the same code.

    series → cycles (seasons, aggregation, filter) → terms (one a period) → statistics and their covariance

Arrays of series are [..., names, periods], at the highest frequency of the sample. A series of lower
frequency repeats each observation over the periods that it covers.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from data_pipeline.arrays import Floats
from data_pipeline.moments.aggregation import Aggregation, filter_at
from data_pipeline.moments.custom import custom_values
from data_pipeline.moments.filters import Filter
from data_pipeline.moments.long_run import jackknife, jackknife_blocks, newey_west
from data_pipeline.moments.primitives import Custom, Product
from data_pipeline.moments.seasons import Seasons
from data_pipeline.moments.statistics import Statistics
from data_pipeline.moments.terms import Row, Terms


class Measured(NamedTuple):
    values: Floats  # [..., k]
    covariance: Floats  # [..., k, k], of the values


@dataclass(frozen=True)
class Measurement:
    """Statistics, how each series is treated, and the length of the sample.

    All cycles of one frequency cover the same dates: those that every filter keeps.
    """

    statistics: Statistics
    filters: Mapping[str, Filter] = field(repr=False)  # may name more series than the statistics use
    periods: int
    projection_lags: int = 2
    aggregations: Mapping[str, Aggregation] = field(default_factory=dict)  # from the model's period
    seasons: Mapping[str, Seasons] = field(default_factory=dict)
    newey_west_lags: int | None = None

    @cached_property
    def names(self) -> tuple[str, ...]:
        return self.statistics.variables + self.statistics.shocks

    def aggregation(self, name: str) -> Aggregation:
        return self.aggregations.get(name, Aggregation())

    @cached_property
    def span(self) -> int:
        """The model periods in one period of the sample."""
        return min(self.aggregation(name).span for name in self.filters)

    @cached_property
    def kept(self) -> slice:
        """The part of the sample that the cycles of the highest frequency cover."""
        return self.kept_at(self.span)

    @property
    def observations(self) -> int:
        return int(self.kept.stop - self.kept.start)

    def kept_at(self, span: int) -> slice:
        """The observations that the cycles cover, among those made once every `span` model periods."""
        names = [name for name in self.filters if self.aggregation(name).span <= span]
        lost = np.max([filter_at(name, span, self.filters, self.aggregations).lost for name in names], axis=0)
        if span > self.span:  # no more dates than the highest frequency keeps
            finest = np.array([self.kept.start, self.periods - self.kept.stop])
            lost = np.maximum(lost, np.ceil(finest * self.span / span))
        return slice(int(lost[0]), self.periods * self.span // span - int(lost[1]))

    def filtered(self, name: str, series: Floats, span: int) -> Floats:
        """series[..., periods] -> its cycle over `kept_at(span)`, with mean zero."""
        cycle = self._after_filter(name, series, span)
        return np.asarray(cycle - cycle.mean(axis=-1, keepdims=True))

    def unfiltered(self, name: str, series: Floats, span: int) -> Floats:
        """series[..., periods] as means and products see it: differenced, from NaN, if that is its filter."""
        level = self._level(name, series, span)
        return np.diff(level, axis=-1, prepend=np.nan) if self.filters[name].kind == "difference" else level

    def repeated(self, name: str, observations: Floats) -> Floats:
        """A series' own observations[..., n] -> [..., periods]."""
        step = self.aggregation(name).span // self.span
        return observations if step == 1 else np.repeat(observations, step, axis=-1)

    def cycle(self, name: str, series: Floats) -> Floats:
        """series[..., periods] -> its cycle[..., observations], at its own frequency."""
        span = self.aggregation(name).span
        return self._stretched(self.filtered(name, series, span), span)

    def cycles(self, series: Floats) -> Floats:
        """series -> [..., rows, observations]: the cycle of each of `names`, then any other rows needed."""
        named = dict(zip(self.names, np.moveaxis(series, -2, 0), strict=True))
        return np.stack([self._stretched(self._row(row, named), row.span) for row in self._rows], axis=-2)

    def terms(self, cycles: Floats) -> Floats:
        """cycles -> [..., primitives, periods], whose means over time are the primitives.

        A Python function has no terms. Its row is zero, and the series that it reads follow as more rows.
        """
        rows = {row: cycles[..., i, self._places(row.span)] for i, row in enumerate(self._rows)}
        terms = Terms(rows, self.projection_lags)
        pairs = zip(self.statistics.primitives, self.statistics.spans, strict=True)
        own = [self._on_common_dates(terms.of(primitive, span), span) for primitive, span in pairs]
        return np.stack([*own, *(rows[row] for row in rows if row.for_functions)], axis=-2)

    def from_terms(self, terms: Floats) -> Measured:
        """The statistics, with their covariance: Newey-West and the delta method, or else a jackknife."""
        primitives = self.term_means(terms)
        values = self.statistics.evaluate(primitives)
        with np.errstate(invalid="ignore", over="ignore"):
            if self.functions:
                return Measured(values, self._jackknife(terms))
            return Measured(values, newey_west(self.influence(terms), self.newey_west_lags))

    def measure(self, series: Floats) -> Measured:
        return self.from_terms(self.terms(self.cycles(series)))

    def term_means(self, terms: Floats) -> Floats:
        """terms -> primitives[..., c]."""
        count = len(self.statistics.primitives)
        means = terms[..., :count, :].mean(axis=-1)
        if self.functions:
            columns, functions = list(self.functions), list(self.functions.values())
            means[..., columns] = custom_values(functions, terms[..., count:, :])
        return np.asarray(means)

    def influence(self, terms: Floats) -> Floats:
        """terms -> [..., k, periods]: to first order, the statistics' errors are the means of these."""
        means = terms.mean(axis=-1)
        return np.asarray(self.statistics.gradient(means) @ (terms - means[..., None]))

    def primitives(self, series: Floats) -> Floats:
        """series -> primitives[..., c], without the terms behind them: the quick way for simulations."""
        named = dict(zip(self.names, np.moveaxis(series, -2, 0), strict=True))
        rows = {row: self._row(row, named) for row in self._rows}
        terms = Terms(rows, self.projection_lags)
        pairs = zip(self.statistics.primitives, self.statistics.spans, strict=True)
        means = np.stack([terms.mean(primitive, span) for primitive, span in pairs], axis=-1)
        if self.functions:
            samples = np.stack([rows[row] for row in rows if row.for_functions], axis=-2)
            means[..., list(self.functions)] = custom_values(list(self.functions.values()), samples)
        return means

    def as_functions_see(self, name: str, series: Floats) -> Floats:
        """The series after its filter. Under `none` it keeps its mean, and exact values such as zeros."""
        if self.filters[name].kind == "none":
            return self._level(name, series, self.span)[..., self.kept]
        return self._after_filter(name, series, self.span)

    @cached_property
    def functions(self) -> dict[int, Custom]:
        """The statistics written in Python, by their place among the primitives."""
        return {i: p for i, p in enumerate(self.statistics.primitives) if isinstance(p, Custom)}

    @cached_property
    def _rows(self) -> tuple[Row, ...]:
        rows = [Row(name, self.aggregation(name).span) for name in self.names]
        for primitive, span in zip(self.statistics.primitives, self.statistics.spans, strict=True):
            if isinstance(primitive, Product):
                rows.append(Row(primitive, span))
            else:
                rows += [Row(name, span, isinstance(primitive, Custom)) for name in primitive.series]
        return tuple(dict.fromkeys(rows))

    def _row(self, row: Row, series: Mapping[str, Floats]) -> Floats:
        if isinstance(row.source, Product):
            return self._product(row.source, series, row.span)
        if row.for_functions:
            return self.as_functions_see(row.source, series[row.source])
        return self.filtered(row.source, series[row.source], row.span)

    def _level(self, name: str, series: Floats, span: int) -> Floats:
        """One value every `span` model periods, seasonally adjusted, and not yet filtered."""
        own = self.aggregation(name)
        observed = series[..., :: own.span // self.span]
        if name in self.seasons:
            observed = self.seasons[name].apply(observed)
        return own.further(span).apply(observed)

    def _after_filter(self, name: str, series: Floats, span: int) -> Floats:
        filter, kept = filter_at(name, span, self.filters, self.aggregations), self._kept[span]
        start = kept.start - filter.lost[0]
        return filter.apply(self._level(name, series, span))[..., start : start + kept.stop - kept.start]

    def _product(self, product: Product, series: Mapping[str, Floats], span: int) -> Floats:
        """Its values over the kept dates, shifted so that their mean is that of all periods that have it."""
        values, first = np.ones(1), 0
        for name, lag in product.factors:
            level = self.unfiltered(name, series[name], span)
            missing = int(self.filters[name].kind == "difference")
            if product.centred:
                level = level - level[..., missing:].mean(axis=-1, keepdims=True)
            values, first = values * np.roll(level, lag, axis=-1), max(first, lag + missing)
        values[..., :first] = mean = values[..., first:].mean(axis=-1, keepdims=True)
        kept = values[..., self._kept[span]]
        return np.asarray(kept + (mean - kept.mean(axis=-1, keepdims=True)))

    @cached_property
    def _kept(self) -> dict[int, slice]:
        return {span: self.kept_at(span) for span in {self.aggregation(name).span for name in self.filters}}

    def _places(self, span: int) -> slice:
        """Where a row of `cycles` holds the observations of its frequency."""
        kept, step = self._kept[span], span // self.span
        return slice(kept.start * step - self.kept.start, kept.stop * step - self.kept.start, step)

    def _stretched(self, values: Floats, span: int) -> Floats:
        if span == self.span:
            return values
        stretched, places = np.full((*values.shape[:-1], self.observations), np.nan), self._places(span)
        stretched[..., places.start : places.stop] = np.repeat(values, places.step, axis=-1)
        return stretched

    def _on_common_dates(self, terms: Floats, span: int) -> Floats:
        """Terms of several frequencies are averaged to the lowest, so that one covariance holds them all."""
        widest = max(self.statistics.spans)
        if widest == min(self.statistics.spans):
            return terms
        mean, length = terms.mean(axis=-1, keepdims=True), self.periods * self.span // span
        deviations = np.zeros((*terms.shape[:-1], length))
        deviations[..., self._kept[span]] = (terms - mean) * length / terms.shape[-1]
        return np.asarray(mean + Aggregation(widest // span).apply(deviations))

    def _jackknife(self, terms: Floats) -> Floats:
        n = terms.shape[-1]
        blocks = jackknife_blocks(n, len(self.statistics.names))
        means = np.stack([self.term_means(np.delete(terms, block, axis=-1)) for block in blocks], axis=-2)
        return jackknife(self.statistics.evaluate(means), n, blocks[0].stop - blocks[0].start)
