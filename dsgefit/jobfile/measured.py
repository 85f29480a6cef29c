"""Targets that are measured on a job's data."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from data_pipeline.cautions import Caution
from data_pipeline.errors import SettingsError
from data_pipeline.moments.aggregation import Aggregation
from data_pipeline.moments.primitives import Response
from data_pipeline.moments.seasons import Seasons
from data_pipeline.moments.statistics import Statistics
from data_pipeline.moments.targets import Sample, Targets
from data_pipeline.prose import listed
from data_pipeline.readers.cells.periods import FREQUENCIES
from dsgefit.fit.job import Origin, usual_moments
from dsgefit.fit.targets import with_functions
from dsgefit.jobfile.evidence import (
    Evidence,
    aggregation_note,
    chosen_targets,
    filters_of,
    per_year,
    require_var_used,
    statistics_of,
)
from dsgefit.jobfile.observables import Choices, Observable, read_observables
from dsgefit.jobfile.parameters import ModelSetup
from dsgefit.jobfile.series import JobData, load_data, with_columns
from dsgefit.jobfile.table import Table
from dsgefit.jobfile.units import data_doubts, unit_of
from dsgefit.options.checks import as_list
from dsgefit.options.echo import pinned_source
from dsgefit.options.groups import Published
from dsgefit.options.spec import chosen

_AS_GIVEN = ("source", "country", "first_obs", "nobs", "sheet", "cells", "seasonal", "newey_west_lags")


def measured_evidence(job: Table, setup: ModelSetup, choices: Choices) -> Evidence:
    wanted, beside = chosen_targets(job.moments("targets"), choices.targets), job.moments("untargeted")
    observables, data = _observed(job, setup, choices, wanted, beside)
    sample = _sample(job, observables, data)
    statistics = statistics_of(job, with_functions(wanted, sample))
    targets = sample.targets(statistics)
    others = statistics_of(job, with_functions(beside, sample))
    require_var_used(job, statistics, others, _written(job, job.moments("targets")))
    if "untargeted" in job:
        untargeted = _beside(targets, others, sample)
    elif all(isinstance(primitive, Response) for primitive in statistics.primitives):
        untargeted = Statistics([])  # the usual ones depend on shocks that response matching leaves alone
    else:
        untargeted = usual_moments([item.name for item in observables if item.link], statistics)
    counts_rows = "first_obs" in job or "nobs" in job
    files = as_list(job.content["data"])
    settings: dict[str, Any] = {
        "data": ["DataFrame" if isinstance(item, pd.DataFrame) else item for item in files],
        **{key: job.content.get(key) for key in _AS_GIVEN},
        "frequency": FREQUENCIES[data.frequency] if data.frequency else None,
        "start": None if counts_rows else data.dates[0],
        "end": None if counts_rows else data.dates[-1],
        "projection_lags": sample.projection_lags,
        "targets": statistics.names,
        "untargeted": untargeted.names,
    }
    pins = pinned_source(settings["source"], data.embedded.source.split("; ")) if data.embedded else []
    return Evidence(
        targets, observables, untargeted, _origin(job, observables, data, sample, setup), settings, pins
    )


def _written(job: Table, items: Sequence[Any]) -> Statistics:
    """Those that are not Python functions."""
    return statistics_of(job, with_functions([item for item in items if not callable(item)], None))


def _observed(
    job: Table, setup: ModelSetup, choices: Choices, wanted: Sequence[Any], beside: Sequence[Any]
) -> tuple[list[Observable], JobData]:
    """The observables that cover the sample, which the targeted ones alone decide."""
    targets, others = _written(job, wanted), _written(job, beside)
    fitted = [*targets.variables, *targets.shocks]
    used = [*targets.variables, *others.variables, *targets.shocks, *others.shocks]
    if any(map(callable, [*wanted, *beside])):  # a function may read any series
        used += with_columns(job, setup.model.declared_variables)
    observables = read_observables(job, setup, used, choices)
    if not observables:
        raise SettingsError(
            f"The data have no column named after a variable of {setup.model.name} "
            f"({listed(setup.model.declared_variables, 8)}). Rename one, or describe it under observables."
        )
    if any(map(callable, wanted)):
        fitted = [item.name for item in observables]
    data = load_data(job, observables, fitted)
    return [item for item in observables if item.name not in data.short], data


def _sample(job: Table, observables: Sequence[Observable], data: JobData) -> Sample:
    spans = {item.name: _span(item, data) for item in observables}
    # A series of the model's own frequency needs its aggregate too, where it meets a less frequent one.
    aggregations = {
        item.name: item.aggregation(spans[item.name])
        for item in observables
        if item.aggregate and max(spans.values()) > 1
    }
    published = chosen(Published, {"newey_west_lags": job.content.get("newey_west_lags")})
    return Sample(
        {item.name: data.frame[item.name].to_numpy() for item in observables},
        filters_of(observables, data.frequency, aggregations),
        projection_lags=job.count("projection_lags", Sample.projection_lags),
        aggregations=aggregations,
        seasons=_seasons(job, observables, data.frequency, aggregations),
        newey_west_lags=published.newey_west_lags,
    )


def _span(item: Observable, data: JobData) -> int:
    """The dates tell it. Data without dates need the job to."""
    by_dates, is_dated = data.spans[item.name], isinstance(data.frame.index, pd.PeriodIndex)
    if not is_dated and item.aggregate and not item.span:
        raise SettingsError(
            f"The data have no dates, so observables.{item.name} needs span beside aggregate: the model's "
            "periods in one observation."
        )
    if by_dates > 1 and item.span not in (0, by_dates):
        raise SettingsError(
            f"observables.{item.name}.span is {item.span}, but by the dates and frequency, one observation "
            f"covers {by_dates} periods of the model. Remove span."
        )
    return item.span or by_dates


def _seasons(
    job: Table, observables: Sequence[Observable], code: str | None, aggregations: Mapping[str, Aggregation]
) -> dict[str, Seasons]:
    """The job's own `seasonal` passes over annual series, as long as it adjusts another."""
    asked = {item.name: item.seasonal for item in observables if item.seasonal}
    periods = {name: per_year(code, aggregations.get(name, Aggregation())) for name in asked}
    if None in periods.values():
        raise SettingsError('Seasonal adjustment needs the length of a year. Write frequency = "quarterly".')
    if "seasonal" in job and any(count != 1 for count in periods.values()):
        asked = {name: method for name, method in asked.items() if periods[name] != 1}
    return {name: Seasons(method, periods[name] or 1) for name, method in asked.items()}


def _beside(targets: Targets, others: Statistics, sample: Sample) -> Statistics:
    """Those that are not targets, and whose series cover the sample. One that is undefined is an error."""
    covered = [
        row
        for row, about in enumerate(others.descriptions)
        if all(name in sample.series for name in (*about.series, about.shock) if name)
    ]
    if covered:
        sample.targets(others.select(covered))
    return others.select([row for row in covered if others.formulas[row] not in targets.statistics.formulas])


def _origin(
    job: Table, observables: Sequence[Observable], data: JobData, sample: Sample, setup: ModelSetup
) -> Origin:
    doubts = () if job.flag("method_of_moments") else data_doubts(observables, data, sample, setup)
    return Origin(
        title="",
        code="",
        source=data.source,
        dates=data.dates,
        units={item.name: unit_of(item, data) for item in observables},
        labels={item.name: item.column for item in observables},
        citations=data.embedded.citations if data.embedded else (),
        notes=(*data.notes, *_notes(job, observables, sample)),
        warnings=(*data.warnings, *_unused(observables, data, sample), *doubts),
    )


def _notes(job: Table, observables: Sequence[Observable], sample: Sample) -> Iterator[str]:
    if job.flag("prefilter"):
        yield "A product such as mean(y*y) is one of deviations from the means."
    for item in observables:
        steps = [sample.filters[item.name].label]
        if item.name in sample.seasons:
            steps.insert(0, f"seasonally adjusted by {item.seasonal}")
        treatment = "; ".join(steps)
        yield f"{item.name} is {item.in_data} in the data and {item.in_model} in the model ({treatment})."
    for name, aggregation in sample.aggregations.items():
        yield aggregation_note(name, aggregation)
    if not all(item.link for item in observables):
        yield (
            f"Responses in the data are local projections with {sample.projection_lags} lags, per standard "
            "deviation of the measured shock. Noise in that measure would shrink them."
        )


def _unused(observables: Sequence[Observable], data: JobData, sample: Sample) -> Iterator[Caution]:
    for name, span in data.short.items():
        yield Caution(
            "short-untargeted",
            f"{name} is not targeted, and does not cover the sample ({span}), so its moments are left out. "
            "To see them, shorten the sample with start and end.",
        )
    if idle := [item.name for item in observables if item.aggregate and item.name not in sample.aggregations]:
        yield Caution(
            "nothing-to-aggregate",
            f"aggregate does nothing for {listed(idle)}: it acts on the model's side, and the model's period "
            'is no shorter than that of the data. If it is, say so, as in frequency = "quarterly". More '
            "frequent data are always averaged.",
        )
