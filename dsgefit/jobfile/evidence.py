"""What a job's model is fitted to: moments measured on its data, or typed in."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from data_pipeline.errors import SettingsError
from data_pipeline.moments.filters import Filter, parse_filter
from data_pipeline.moments.statistics import Response, Statistics
from data_pipeline.moments.targets import Sample, Targets
from data_pipeline.readers.cells.periods import FREQUENCIES, frequency
from data_pipeline.readers.join import PER_YEAR
from dsgefit.fit.job import Origin, usual_moments
from dsgefit.jobfile.observables import Observable, read_observables
from dsgefit.jobfile.parameters import ModelSetup
from dsgefit.jobfile.series import CODES, JobData, load_data
from dsgefit.jobfile.table import DATA_KEYS, TYPED_KEYS, Table, as_list
from dsgefit.jobfile.targets import expand, subset, typed_targets
from dsgefit.jobfile.units import data_doubts, unit_of
from dsgefit.options.echo import pinned_source


class Choices(NamedTuple):
    """Options that override more than one key of the job. Each is empty if it is not given."""

    targets: Sequence[str]
    columns: Mapping[str, str]
    filter: str


class Evidence(NamedTuple):
    targets: Targets
    observables: list[Observable]
    untargeted: Statistics
    origin: Origin  # without its title and code
    settings: dict[str, Any]
    pins: Sequence[str] = ()  # words that keep a repeated command on the same vintage


def gather(job: Table, setup: ModelSetup, choices: Choices) -> Evidence:
    is_typed = isinstance(job.content.get("targets"), Mapping)
    if not (job.content.get("targets") if is_typed else job.texts("targets") or choices.targets):
        raise job.wrong("targets", 'a list of moments such as ["std(y)"], or a table of moments and values')
    if not is_typed and "data" not in job:
        raise job.wrong(
            "data", "a file to measure the targets on, unless a [targets] table gives their values"
        )
    for key in DATA_KEYS if is_typed else TYPED_KEYS:
        if key in job:
            kind = "typed in" if is_typed else "measured on its data"
            raise SettingsError(f"{key} does not apply, because this job's targets are {kind}. Remove it.")
    return _typed(job, setup, choices) if is_typed else _measured(job, setup, choices)


def _measured(job: Table, setup: ModelSetup, choices: Choices) -> Evidence:
    statistics = Statistics(_chosen(job.texts("targets"), choices))
    others = Statistics(expand(job.texts("untargeted")))
    used = [*statistics.variables, *others.variables, *statistics.shocks, *others.shocks]
    observables = read_observables(job, setup, used, choices.columns, choices.filter)
    data = load_data(job, observables)
    code = frequency(data.frame.index)
    sample = Sample(
        {name: series.to_numpy() for name, series in data.frame.items()},
        _filters(observables, code),
        projection_lags=job.count("projection_lags", Sample.projection_lags),
    )
    targets = sample.targets(statistics)
    if "untargeted" in job:
        untargeted = _beside(targets, others, sample)
    elif all(isinstance(primitive, Response) for primitive in statistics.primitives):
        untargeted = Statistics([])  # the usual ones depend on shocks that response matching leaves alone
    else:
        untargeted = usual_moments([item.name for item in observables if item.link], statistics)
    origin = _origin(observables, data, sample, setup)
    files = as_list(job.content["data"])
    settings: dict[str, Any] = {
        "data": ["DataFrame" if isinstance(item, pd.DataFrame) else item for item in files],
        "source": job.text("source") or None,
        "country": job.text("country") or None,
        "frequency": FREQUENCIES[code],
        "start": origin.dates[0],
        "end": origin.dates[-1],
        "projection_lags": sample.projection_lags,
        "targets": statistics.names,
        "untargeted": untargeted.names,
    }
    pins = pinned_source(settings["source"], data.embedded.source.split("; ")) if data.embedded else []
    return Evidence(targets, observables, untargeted, origin, settings, pins)


def _beside(targets: Targets, others: Statistics, sample: Sample) -> Statistics:
    """Those that are not targets. One that the data do not define is an error, not left out."""
    if others.names:
        sample.targets(others)
    known = targets.statistics.formulas
    return others.select([row for row, formula in enumerate(others.formulas) if formula not in known])


def _origin(observables: Sequence[Observable], data: JobData, sample: Sample, setup: ModelSetup) -> Origin:
    notes = [
        f"{item.name} is {item.in_data} in the data and {item.in_model} in the model "
        f"({sample.filters[item.name].label})."
        for item in observables
    ]
    if not all(item.link for item in observables):
        notes.append(
            f"Responses in the data are local projections with {sample.projection_lags} lags, per standard "
            "deviation of the measured shock. Noise in that measure would shrink them."
        )
    annual, embedded = frequency(data.frame.index) == "Y", data.embedded
    return Origin(
        title="",
        code="",
        source=data.source,
        dates=[period.year if annual else str(period) for period in data.frame.index],
        units={item.name: unit_of(item, data) for item in observables},
        labels={item.name: item.column for item in observables},
        citations=embedded.citations if embedded else (),
        notes=(*data.table.notes, *notes),
        warnings=(*(embedded.warnings if embedded else ()), *data_doubts(observables, data, sample, setup)),
    )


def _typed(job: Table, setup: ModelSetup, choices: Choices) -> Evidence:
    if choices.columns:
        raise SettingsError("--column does not apply, because this job's targets are typed in.")
    targets = typed_targets(job)
    used = targets.statistics.variables
    observables = read_observables(job, setup, used, {}, choices.filter)
    for item in observables:
        if item.name not in used:
            raise SettingsError(f"No target uses the observable {item.name}. Use it, or remove it.")
    targets = subset(targets, _chosen(targets.statistics.names, choices))
    observables = [item for item in observables if item.name in targets.statistics.variables]
    period = job.choice("frequency", CODES)
    filters = _filters(observables, CODES.get(period))
    notes = tuple(note for item in observables for note in _typed_notes(item, filters[item.name]))
    if any(filter.kind not in ("none", "demean") for filter in filters.values()):
        targets = replace(targets, filters=filters)
    entries = {
        name: {"value": value} for name, value in zip(targets.statistics.names, targets.values, strict=True)
    }
    if targets.covariance is None and targets.errors is not None:
        for entry, error in zip(entries.values(), targets.errors, strict=True):
            entry["se"] = error
    settings = {"frequency": period or None, "targets": entries, "covariance": targets.covariance}
    return Evidence(
        targets, observables, Statistics([]), Origin("", "", "typed-in targets", notes=notes), settings
    )


def _typed_notes(item: Observable, filter: Filter) -> list[str]:
    """Nothing needs saying of a target that is the model's own variable, unfiltered."""
    notes = [f"{item.name} in the targets is {item.in_model} in the model."] * (item.in_model != item.name)
    return notes + [f"The targets' filter for {item.name}: {filter.label}."] * (filter.kind != "none")


def _chosen(own: Sequence[str], choices: Choices) -> list[str]:
    """Among the targets given as an option, the word `default` stands for the job's own."""
    return expand(
        [name for item in choices.targets or own for name in (own if item == "default" else [item])]
    )


def _filters(observables: Sequence[Observable], code: str | None) -> dict[str, Filter]:
    filters = {item.name: parse_filter(item.filter, PER_YEAR[code or "Y"]) for item in observables}
    for item in observables:
        if code is None and filters[item.name] != parse_filter(item.filter, PER_YEAR["Q"]):
            raise SettingsError(
                f"The filter '{item.filter}' depends on the length of a period. Write frequency = \"annual\" "
                'or "quarterly", or give its numbers, as in hp:1600.'
            )
    return filters
